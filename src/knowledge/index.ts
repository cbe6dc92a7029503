export { checkFile, fileToText, MAX_FILE_BYTES } from "./attachment.ts";
export { createRetriever, type Retriever } from "./retriever.ts";
