// The contents on a narrow screen.
const menu = document.querySelector("#menu");
const showMenu = (open) => menu.setAttribute("aria-expanded", open);
menu.addEventListener("click", () => showMenu(menu.getAttribute("aria-expanded") === "false"));
document.querySelector("#contents").addEventListener("click", () => showMenu(false));

// A tap enlarges a picture that the screen has made small.
for (const picture of document.querySelectorAll(".picture")) {
  picture.addEventListener("click", () => picture.classList.toggle("enlarged"));
}

// Formulas take other room than their source did, which moves the place that a link points to.
typeset.then(() => document.querySelector(":target")?.scrollIntoView());

// The formula sheet is printed in the largest type that keeps it on one page.
const formulas = document.querySelector(".formulas");
if (formulas) {
  addEventListener("beforeprint", () => {
    formulas.classList.add("paper");
    for (let size = 10; size >= 5; size -= 0.25) {
      formulas.style.setProperty("--size", `${size}pt`);
      if (formulas.scrollWidth <= formulas.clientWidth) return;
    }
    formulas.style.height = "auto"; // a second page is better than a missing formula
  });
  addEventListener("afterprint", () => {
    formulas.classList.remove("paper");
    formulas.style.height = "";
  });
}
