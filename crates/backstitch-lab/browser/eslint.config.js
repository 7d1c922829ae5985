import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  // The player's files are joined into one script in the page.
  { files: ["player/*.js"], languageOptions: { sourceType: "script", globals: globals.browser } },
  // These run in Node.js, and pass some of their functions to the browser.
  { files: ["*.js", "tests/*.js"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
