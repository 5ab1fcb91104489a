declare module "@api/table" {
  /** The API's types and services by their full names, as JSON. tools/descriptors.js makes it. */
  const table: Partial<Record<string, string>>;
  export default table;
}
