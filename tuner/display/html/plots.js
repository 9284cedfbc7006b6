// Replace each picture with the same plot in Plotly. Where scripts are off, the pictures stay.
for (const plot of document.querySelectorAll(".plot")) {
  const figure = JSON.parse(plot.querySelector("script").textContent);
  const toImageButtonOptions = { filename: plot.id, scale: 2 };
  plot.querySelector("img").remove();
  Plotly.newPlot(plot, figure.data, figure.layout, {
    displaylogo: false,
    showSendToCloud: false,
    modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
    toImageButtonOptions,
  });
}
