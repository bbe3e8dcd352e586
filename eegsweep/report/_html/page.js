// The buttons are listed, so that none can offer to upload a figure.
const config = {
  responsive: true,
  displaylogo: false,
  modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]],
  toImageButtonOptions: { format: "svg" },
};

(async () => {
  for (const plot of document.querySelectorAll(".plot")) {
    const { data, layout } = JSON.parse(plot.nextElementSibling.textContent);
    plot.style.height = `${layout.height}px`;
    await Plotly.newPlot(plot, data, { ...layout, template: structuredClone(template) }, config);
    await new Promise((resume) => setTimeout(resume)); // the page can be read meanwhile
  }
  document.body.classList.add("drawn");
})();
