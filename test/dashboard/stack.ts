import { useBrowser } from "../support/browser.js";
import { useStack } from "../support/deployment.js";

export const stack = useStack();
export const { open, allow } = useBrowser();
