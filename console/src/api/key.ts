const blobNumbers = new WeakMap<Uint8Array, number>();
let blobCount = 0;

/** Equal for equal requests. A file counts by its identity, as it may be very large. */
export function keyOf(input: unknown): string {
  return JSON.stringify(input, (_, value: unknown) => {
    if (typeof value === "bigint") return value.toString();
    if (!(value instanceof Uint8Array)) return value;
    if (!blobNumbers.has(value)) blobNumbers.set(value, ++blobCount);
    return blobNumbers.get(value);
  });
}
