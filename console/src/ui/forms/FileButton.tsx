interface Props {
  label: string;
  folder?: boolean;
  accept?: string;
  onPick: (files: File[]) => void;
}

export function FileButton({ label, folder, accept, onPick }: Props) {
  return (
    <label class="button file-button">
      {label}
      <input
        class="unseen"
        type="file"
        accept={accept}
        ref={(input) => void input?.toggleAttribute("webkitdirectory", folder ?? false)}
        onChange={({ currentTarget: input }) => {
          if (input.files?.length) onPick([...input.files]);
          // So that the same file can be picked again after it was mended.
          input.value = "";
        }}
      />
    </label>
  );
}
