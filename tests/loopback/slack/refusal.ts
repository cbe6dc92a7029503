/** An answer with `ok: false`. `detail` is for whoever reads the test's failure. */
export class Refusal extends Error {
  constructor(
    readonly code: string,
    readonly detail = "",
  ) {
    super(code);
  }
}
