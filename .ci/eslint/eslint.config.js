// Holds static/js to Chromium 86, which depots' older PCs run. It has all of ES2021 and little of what came after.
import compat from "eslint-plugin-compat";
import esX from "eslint-plugin-es-x";
import globals from "globals";

const classFields = /^es-x\/no-class-(fields|instance-fields|static-fields|private-fields|private-methods)$/; // since 84
const tooNew = Object.keys(esX.configs["flat/restrict-to-es2021"].rules).filter((rule) => !classFields.test(rule));
// Iterators' new methods are named like arrays' old ones, so they count only where the object is known to be one.
const byNameAlone = (rule) => rule.includes("-prototype-") && !rule.includes("no-iterator-");

export default [
  {
    files: ["static/js/**/*.js"],
    languageOptions: { ecmaVersion: "latest", sourceType: "module", globals: globals.browser },
    plugins: { compat, "es-x": esX },
    settings: { browsers: ["chrome 86"], lintAllEsApis: true },
    rules: {
      ...Object.fromEntries(tooNew.map((rule) => [rule, byNameAlone(rule) ? ["error", { aggressive: true }] : "error"])),
      "compat/compat": "error",
      "no-undef": "error",
      "no-restricted-properties": [
        "error",
        ...["showPicker", "checkVisibility", "showPopover", "togglePopover", "roundRect", "randomUUID"].map(
          (property) => ({ property, message: "Chromium 86 does not have it." }),
        ),
      ],
      "no-restricted-syntax": [
        "error",
        ...["Literal[value=/:(is|where|has)\\(/]", "TemplateElement[value.raw=/:(is|where|has)\\(/]"].map(
          (selector) => ({ selector, message: "Chromium 86 has no :is(), :where() or :has()." }),
        ),
      ],
    },
  },
  { files: ["static/js/old_browser.js"], languageOptions: { ecmaVersion: 5, sourceType: "script" } },
];
