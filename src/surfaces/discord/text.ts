export function unbroken(text: string): string {
  return text.replace(/[\s\p{Cc}]+/gu, " ").trim();
}

/** Plain text for a place where Discord reads Markdown and mentions. */
export function literal(text: string): string {
  return text.replace(/[\\*_~`|[\]<]/g, "\\$&");
}
