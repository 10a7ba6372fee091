// Tells a dark page by its look, since many set their colours and not `color-scheme`.

let probe;

/** The brightness and the opacity of any CSS colour, each from 0 to 1. */
function measure(colour) {
  probe ??= document.createElement("canvas").getContext("2d", { willReadFrequently: true });
  probe.clearRect(0, 0, 1, 1);
  probe.fillStyle = colour;
  probe.fillRect(0, 0, 1, 1);
  const [red, green, blue, alpha] = probe.getImageData(0, 0, 1, 1).data;
  return { brightness: (0.3 * red + 0.59 * green + 0.11 * blue) / 255, opacity: alpha / 255 };
}

/** Whether what lies behind an element is dark. A picture or a gradient is judged by the text that goes on it. */
export function isOnDark(node) {
  if (!node) return false;
  const { backgroundColor, backgroundImage, color } = getComputedStyle(node);
  if (backgroundImage !== "none") return measure(color).brightness > 0.5;
  const { brightness, opacity } = measure(backgroundColor);
  return opacity > 0.5 ? brightness < 0.5 : isOnDark(node.parentElement ?? node.getRootNode().host);
}

/** Call `check` now, and whenever the page may have changed its theme. */
export function watchTheme(check, signal) {
  const observer = new MutationObserver(check);
  for (const node of [document.documentElement, document.body]) if (node) observer.observe(node, { attributes: true });
  signal.addEventListener("abort", () => observer.disconnect());
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", check, { signal });
  addEventListener("load", check, { signal });
  addEventListener("transitionend", ({ propertyName }) => propertyName === "background-color" && check(), { signal });
  check();
}
