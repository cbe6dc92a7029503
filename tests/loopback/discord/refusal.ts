/** An error answer, with Discord's status and code. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    readonly code: number,
    message: string,
    readonly errors?: object,
  ) {
    super(message);
  }
}

/** "Invalid Form Body", with the path of the field nested as Discord nests it. */
export function invalid(path: PropertyKey[], message: string) {
  const leaf: object = { _errors: [{ code: "BASE_TYPE_INVALID", message }] };
  const errors = path.reduceRight<object>((inner, key) => ({ [key]: inner }), leaf);
  return new Refusal(400, 50035, "Invalid Form Body", errors);
}
