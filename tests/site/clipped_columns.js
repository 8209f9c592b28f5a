// The columns that are only partly in view, beside the row headings.
() => {
  const grid = document.getElementById("grid"), [corner, ...heads] = grid.querySelector("tr").cells;
  const edges = [corner.getBoundingClientRect().right, grid.getBoundingClientRect().left + grid.clientWidth];
  return heads.map((head) => head.getBoundingClientRect())
    .filter((box) => edges.some((edge) => box.left < edge - 2 && box.right > edge + 2)).length;
}
