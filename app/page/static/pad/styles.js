// The pad's look.

const CSS_TEXT = `
:host { display: block; }
:host([hidden]), [hidden] { display: none !important; }
* { box-sizing: border-box; }

/* The host's rules reach the element itself, so the look starts afresh one level down. */
.frame {
  all: initial;
  --default-accent: #b93a26;
  --default-box: #1f7a8c;
  --default-unsure: #a85f00;
  --accent: var(--inkmesh-accent, var(--default-accent));
  --box: var(--inkmesh-box, var(--default-box));
  --unsure: var(--inkmesh-unsure, var(--default-unsure));
  --background: var(--inkmesh-background, Canvas);
  --text: var(--inkmesh-text, CanvasText);
  --line: var(--inkmesh-line, #8884);
  --guide: var(--inkmesh-guide, #8882);
  --faint: #808080;
  --wash: #8882;
  --unsure-wash: #8882;
  position: relative;
  display: grid;
  grid-template-columns: minmax(0, 1fr);
  box-sizing: border-box;
  min-width: 240px;
  overflow: hidden;
  border: 1px solid var(--line);
  border-radius: var(--inkmesh-radius, 14px);
  background: var(--background);
  color: var(--text);
  color-scheme: inherit;
  direction: ltr;
  font: 15px/1.4 var(--inkmesh-font, system-ui, "PingFang SC", "Microsoft YaHei", "Noto Sans CJK SC", sans-serif);
  visibility: inherit;
  pointer-events: inherit;
  -webkit-user-select: none;
  user-select: none;
  -webkit-tap-highlight-color: transparent;
}

@supports (color: color-mix(in srgb, red, red)) {
  .frame {
    --faint: color-mix(in srgb, var(--text) 66%, var(--background));
    --wash: color-mix(in srgb, var(--accent) 11%, var(--background));
    --unsure-wash: color-mix(in srgb, var(--unsure) 13%, var(--background));
  }
}

.frame.dark { color-scheme: dark; --default-accent: #f08a72; --default-box: #68c5d6; --default-unsure: #f2b552; }

@supports (color: light-dark(red, red)) {
  .frame {
    --default-accent: light-dark(#b93a26, #f08a72);
    --default-box: light-dark(#1f7a8c, #68c5d6);
    --default-unsure: light-dark(#a85f00, #f2b552);
  }
}

p { margin: 0; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: -2px; }
.hint { color: var(--faint); font-size: 13px; white-space: nowrap; }
.voice { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%); }

button {
  flex: none;
  min-width: 44px;
  min-height: 40px;
  padding: 0 14px;
  border: 1px solid var(--line);
  border-radius: 9px;
  background: none;
  color: inherit;
  font: inherit;
  white-space: nowrap;
  cursor: pointer;
  touch-action: manipulation;
}
button:active { background: var(--guide); }
button[aria-disabled="true"] { opacity: 0.45; cursor: default; }
@media (hover: hover) { button:not([aria-disabled="true"]):hover { border-color: var(--faint); } }
[role="toolbar"] { display: flex; gap: 4px; overflow: auto hidden; overscroll-behavior-x: contain; scrollbar-width: thin; }

/* Fixed heights, so that the paper never moves under the pen. */
.bar { position: relative; display: flex; align-items: center; height: 60px; border-bottom: 1px solid var(--line); }
.bar .hint { flex: none; min-width: 96px; padding: 0 4px 0 16px; }
.entered { flex: none; max-width: 40%; min-width: 56px; padding: 0 6px 0 14px; overflow: hidden; color: var(--faint); font-size: 21px; text-align: center; text-overflow: ellipsis; white-space: nowrap; }
.entered:empty { display: none; }
.lingering .candidates { opacity: 0.45; }
.candidates { padding: 4px 8px; }
.candidates button { position: relative; min-width: 48px; height: 46px; padding: 0 10px; border-color: transparent; }
.candidates b { display: block; font-size: 25px; font-weight: 400; line-height: 1.3; }
.candidates small { position: absolute; top: 0; left: 3px; color: var(--faint); font-size: 10px; }
.candidates kbd { font: inherit; }
.candidates .unfinished b { color: var(--box); }
[data-kind="reading"] .candidates button:first-child { border-color: var(--accent); background: var(--wash); }
[data-kind="next"] .candidates b { font-size: 21px; }
@media (hover: none) { .candidates kbd { visibility: hidden; } }

/* Only a late answer shows as late. */
.busy .candidates { opacity: 0.4; transition: opacity 0.15s 0.25s; }
.bar::after { content: ""; position: absolute; bottom: -1px; left: 0; width: 30%; height: 2px; background: var(--accent); opacity: 0; }
.bar.busy::after { opacity: 1; transition: opacity 0.15s 0.4s; animation: sweep 1.1s 0.4s ease-in-out infinite alternate; }
@keyframes sweep { to { transform: translateX(233%); } }
@media (prefers-reduced-motion: reduce) { .bar.busy::after { width: 100%; animation: none; } }

.desk { position: relative; }
.corner { position: absolute; top: 0; left: 0; }
.corner.across { left: 100%; }
.corner.down { top: 100%; }
.corner.zoomed { zoom: 2; }
.paper {
  display: block;
  width: 100%;
  height: var(--inkmesh-height, clamp(150px, 100vh - 130px, 240px));
  background:
    linear-gradient(var(--guide) 1px, transparent 0) center / 40px 40px,
    linear-gradient(90deg, var(--guide) 1px, transparent 0) center / 40px 40px;
  cursor: crosshair;
  touch-action: none;
}
.paper:focus:not(:focus-visible), .paper.pointed { outline: none; }
.paper * { pointer-events: none; vector-effect: non-scaling-stroke; }
.ink, .trace {
  fill: none;
  stroke: var(--inkmesh-ink, var(--text));
  stroke-width: var(--inkmesh-ink-width, 4.5px);
  stroke-linecap: round;
  stroke-linejoin: round;
}
.ink path { transition: opacity 0.25s; }
.ink .covered { opacity: 0.14; }
.ink .erased { opacity: 0.07; }
.ink .sealed { opacity: 0.3; stroke: var(--accent); }
.overlaid .ink path:not([class="covered"], [class="sealed"]) { animation: age 0.7s 0.5s forwards; }
@keyframes age { to { stroke-opacity: 0.35; } }
@media (forced-colors: active) { .ink, .trace { stroke: CanvasText; } }

.marks { color: var(--box); }
.marks .unsure { color: var(--unsure); stroke-dasharray: 5 3; }
.marks polygon { fill: currentColor; fill-opacity: 0.06; stroke: currentColor; stroke-width: 1.2px; }
.marks text { fill: currentColor; }
.marks .direction { fill: none; stroke: var(--accent); stroke-width: 1.6px; stroke-linejoin: round; }

.invitation, .note { position: absolute; pointer-events: none; text-align: center; }
.invitation { inset: 0; display: grid; place-content: center; padding: 24px; color: var(--faint); }
.used .invitation, .note:empty { display: none; }
.desk:has(.trace[d^="M"]) .invitation { display: none; }
.note {
  inset: auto 8px 8px;
  width: fit-content;
  margin: auto;
  padding: 4px 12px;
  border: 1px solid var(--line);
  border-radius: 12px;
  background: var(--background);
  font-size: 13px;
  overflow-wrap: anywhere;
}
.note.error { border-color: var(--accent); background: var(--wash); color: var(--accent); }

.keys { display: flex; flex-wrap: wrap; gap: 8px; align-items: center; padding: 8px; border-top: 1px solid var(--line); }
.keys slot { display: flex; flex: 1; gap: 8px; align-items: center; }
.keys svg { display: block; width: 22px; margin: auto; fill: none; stroke: currentColor; stroke-width: 1.6; stroke-linejoin: round; }
.keys .enter[aria-disabled="false"] { border-color: var(--accent); background: var(--accent); color: var(--background); }
.punctuation { display: flex; gap: inherit; }
.punctuation button { padding: 0 4px; font-size: 18px; }
.frame:not(.hasField) :is(.space, .backspace, .punctuation) { display: none; }
.inkOnly :is(.bar, .enter, .space, .backspace, .punctuation) { display: none; }

.mender { position: relative; display: none; gap: 10px; align-items: center; height: 52px; padding: 0 14px 0 8px; border-top: 1px solid var(--line); }
.mender button { min-width: 40px; padding: 0 6px; border-color: transparent; font-size: 22px; }
.mender > .hint { flex: 1 1 0; overflow: hidden; text-overflow: ellipsis; }
.characters button { background: var(--guide); }
.characters .unsure {
  border: 1px dashed var(--unsure);
  background: var(--unsure-wash);
  color: var(--unsure);
}
.characters [aria-expanded="true"] { border: 2px solid var(--accent); }
.alternatives {
  position: absolute;
  bottom: calc(100% + 6px);
  left: 8px;
  max-width: calc(100% - 16px);
  padding: 4px;
  border: 1px solid var(--line);
  border-radius: 12px;
  background: var(--background);
  box-shadow: 0 4px 16px #0003;
}
.alternatives .hint { padding: 8px; }
.angle { margin-left: auto; color: var(--faint); font-size: 13px; white-space: nowrap; }

.inspect .mender { display: flex; }
.inspect .bar { height: 74px; }
.inspect .candidates { gap: 6px; }
.inspect .candidates button { min-width: 58px; height: 56px; }
.inspect .candidates button:not(:first-child, :hover), .inspect [data-kind="next"] button { border-color: var(--line); }
.inspect .candidates small { position: static; display: flex; gap: 8px; justify-content: space-between; font-size: 11px; }
.inspect .candidates kbd { color: var(--accent); font-weight: 600; }

.narrow .bar:not([data-kind="none"]) .hint, .narrow .mender > .hint { display: none; }
.narrow .keys { gap: 6px; }
.narrow .keys button { flex: 1 1 0; min-width: 40px; padding: 0 2px; }
.narrow:not(.inkOnly) slot { display: contents; }
.narrow:not(.inkOnly) ::slotted(*) { order: 2; }
.narrow .punctuation { flex: 1 0 100%; order: 1; min-height: 40px; }
.narrow.inkOnly slot { gap: 6px; }
.narrow.inkOnly .keys button { flex: none; padding: 0 14px; }

/* On a phone that lies on its side, the keys stand beside the paper. */
@media (max-height: 480px) and (min-width: 560px) {
  .frame:not(.inkOnly) { grid-template-columns: minmax(0, 1fr) 196px; }
  .frame:not(.inkOnly) .bar { grid-column: 1 / -1; height: 56px; }
  .frame:not(.inkOnly) .mender { grid-column: 1; }
  .frame:not(.inkOnly) .keys {
    grid-area: 2 / 2 / span 2;
    gap: 4px;
    align-content: center;
    padding: 4px;
    border: 0;
    border-left: 1px solid var(--line);
  }
  .frame:not(.inkOnly) .keys > button { flex: 1 1 30%; padding: 0 4px; }
  .frame:not(.inkOnly) .punctuation { flex: 1 0 100%; order: 1; min-height: 40px; }
  .frame:not(.inkOnly) .punctuation button { flex: 1 1 0; min-width: 0; }
  .frame:not(.inkOnly) slot { display: contents; }
  .frame:not(.inkOnly) ::slotted(*) { order: 2; }
  .frame.inspect .candidates button { height: 48px; }
}
`;

let sheet;

/** A sheet made in script needs no `style-src` in the host's content security policy, but iOS before 16.4 has none. */
export function addStyles(root) {
  if (!root.adoptedStyleSheets) {
    root.append(Object.assign(document.createElement("style"), { textContent: CSS_TEXT }));
    return;
  }
  if (!sheet) (sheet = new CSSStyleSheet()).replaceSync(CSS_TEXT);
  root.adoptedStyleSheets = [sheet];
}
