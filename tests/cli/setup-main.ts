import { setup } from "../../src/cli/setup/index.ts";

// The wizard with a test's providers in place of the real ones, so that no wrong key press can reach a vendor.
process.exit(await setup(JSON.parse(process.env.PROVIDERS)));
