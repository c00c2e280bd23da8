// Each change to the protection is planned and checked by the server at once. The details that
// have been typed stay; whatever was answered about the old plan is asked again.
"use strict";

(() => {
  let latest = 0;

  async function check(form) {
    const turn = (latest += 1);
    const address = `?${new URLSearchParams(new FormData(form))}`;
    document.body.classList.add("is-checking");
    document.getElementById("send").disabled = true;
    let page;
    try {
      const response = await fetch(address, { redirect: "error" });
      page = new DOMParser().parseFromString(await response.text(), "text/html");
    } catch {
      // The plain form below then shows whatever is wrong.
    }
    if (turn !== latest) return;
    if (!page?.getElementById("plan")) return form.submit();
    const parts = ["plan", "verdict", "plan-answers", "send"];
    // The officer is using the editor, so replace it only if its placements have changed.
    if (page.querySelector("[name=basis]").value !== form.elements.basis.value) parts.push("moves");
    for (const id of parts) document.getElementById(id).replaceWith(page.getElementById(id));
    document.getElementById("details").action = address;
    history.replaceState(null, "", address);
    document.body.classList.remove("is-checking");
  }

  const editor = document.getElementById("editor");
  editor.addEventListener("change", () => check(editor));
  editor.addEventListener("submit", (event) => {
    event.preventDefault();
    check(editor);
  });
})();
