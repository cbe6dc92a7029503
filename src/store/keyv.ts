import { Keyv, type KeyvStoreAdapter } from "keyv";

/** Keyv as both backends use it: plain JSON, and a failure rejects where by default it would only return false. */
export function strictKeyv(store: KeyvStoreAdapter): Keyv<unknown> {
  return new Keyv<unknown>({
    store,
    namespace: "conveyer:document",
    useKeyPrefix: false,
    throwOnErrors: true,
    serialize: JSON.stringify,
    deserialize: JSON.parse,
  });
}
