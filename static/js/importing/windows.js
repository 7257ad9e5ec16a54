// Dragging across the plot sets the window whose row was last used. Typing its ends does the same.

const form = document.querySelector("#preview");

function choose(event) {
  const row = event.target.closest(".windows tbody tr");
  if (!row) return;
  form.querySelector(".chosen")?.classList.remove("chosen");
  row.classList.add("chosen");
}

// All is measured at the start, since an answer may replace the chart in the middle of a drag.
function drag(down) {
  const chart = down.target.closest(".chart");
  const row = form.querySelector(".windows .chosen");
  if (!chart || !row) return;
  down.preventDefault();
  const { first, last, places, mark } = chart.closest("#charts").dataset;
  const { left, width } = chart.querySelector("polygon").getBoundingClientRect();
  const toChart = chart.getScreenCTM().inverse();
  const position = (x) => {
    const share = Math.min(1, Math.max(0, (x - left) / width));
    return (Number(first) + share * (last - first)).toFixed(places).replace(".", mark || ".");
  };
  const [start, end] = row.querySelectorAll("td > input");
  const band = chart.appendChild(document.createElementNS(chart.namespaceURI, "rect"));
  band.classList.add("dragged");
  let moved = false;
  form.setPointerCapture(down.pointerId);
  form.onpointermove = ({ clientX }) => {
    moved ||= Math.abs(clientX - down.clientX) > 3;
    if (!moved) return;
    const ends = [down.clientX, clientX].sort((a, b) => a - b);
    [start.value, end.value] = ends.map(position);
    const [from, to] = ends.map((x) => new DOMPoint(x, 0).matrixTransform(toChart).x);
    band.setAttribute("x", from);
    band.setAttribute("width", to - from);
    band.setAttribute("height", "100%");
  };
  form.onlostpointercapture = () => {
    form.onpointermove = null;
    band.remove();
    if (moved) end.dispatchEvent(new Event("change", { bubbles: true }));
  };
}

form.addEventListener("focusin", choose);
form.addEventListener("click", choose);
form.addEventListener("pointerdown", drag);
