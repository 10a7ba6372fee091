// Finds where the paper is on the screen, by empty boxes in its corners.
// Browsers disagree about an SVG's own matrix under an ancestor's `scale` or `zoom`.

import { html } from "./dom.js";

function zoomOf(node) {
  if (!node) return 1;
  return (Number.parseFloat(getComputedStyle(node).zoom) || 1) * zoomOf(node.parentElement ?? node.getRootNode().host);
}

export class Corners {
  nodes = ["origin", "across", "down", "across down", "across down zoomed"].map((name) =>
    html("span", { class: `corner ${name}` }));

  /** The matrix from the pixels of a paper of this size to those of pointer events. */
  toScreen({ width, height }) {
    const [origin, across, down, far, zoomed] = this.nodes.map((node) => node.getBoundingClientRect());
    // WebKit divides a box's place in the document by its zoom. That shows in two boxes that are at one spot.
    const zoom = Math.hypot(far.x - zoomed.x, far.y - zoomed.y) > 2 ? zoomOf(this.nodes[0]) : 1;
    const documentOrigin = [2 * zoomed.x - far.x, 2 * zoomed.y - far.y];
    const axis = ({ x, y }, length) => [(x - origin.x) / length, (y - origin.y) / length];
    const matrix = new DOMMatrix([...axis(across, width), ...axis(down, height), origin.x, origin.y]);
    return new DOMMatrix().scale(zoom, zoom, 1, ...documentOrigin).multiply(matrix);
  }
}
