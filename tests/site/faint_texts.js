// The texts whose contrast is under 4.5, or under 3 in large type. A canvas blends the colours.
() => {
  const pen = document.createElement("canvas").getContext("2d", { willReadFrequently: true });
  const paint = (colour, opacity = 1) => {
    Object.assign(pen, { fillStyle: colour, globalAlpha: opacity }).fillRect(0, 0, 1, 1);
    const [r, g, b] = [...pen.getImageData(0, 0, 1, 1).data].map((part) => part / 255)
      .map((part) => (part <= 0.04045 ? part / 12.92 : ((part + 0.055) / 1.055) ** 2.4));
    return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
  };
  const faint = new Set();
  for (const part of document.querySelectorAll(".nx *")) {
    const words = [...part.childNodes].filter((node) => node.nodeType === 3).map((node) => node.data).join("").trim();
    if (!words || !part.checkVisibility() || part.closest("svg")) continue;
    const styles = [];
    for (let at = part; at; at = at.parentElement) styles.unshift(getComputedStyle(at));
    const behind = ["#fff", ...styles.map((style) => style.backgroundColor)].map((colour) => paint(colour)).at(-1);
    const own = styles.at(-1), ink = paint(own.color, styles.reduce((all, style) => all * style.opacity, 1));
    const ratio = Math.max(ink / behind, behind / ink);
    if (ratio < (parseFloat(own.fontSize) >= 24 ? 3 : 4.5)) faint.add(`${part.tagName}.${part.className} ${ratio.toFixed(2)}`);
  }
  return [...faint];
}
