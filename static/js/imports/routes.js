// A national feed has hundreds of routes.
for (const button of document.querySelectorAll("[data-tick]")) {
  button.addEventListener("click", () => {
    for (const box of document.getElementsByName("routes")) box.checked = button.dataset.tick === "all";
  });
}
