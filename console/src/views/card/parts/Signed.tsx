/** Who of the staff did something, and their reason. */
export function Signed({ who, why }: { who: string; why: string }) {
  return who || why ? (
    <span class="muted small block">{[who, why].filter(Boolean).join(": ")}</span>
  ) : null;
}
