// Keeps a page up to date, and leaves its forms as they are.

const live = document.getElementById("live");
let shown = live?.innerHTML;

async function refresh() {
  const answer = await fetch(location.pathname);
  const page = new DOMParser().parseFromString(await answer.text(), "text/html");
  const latest = page.getElementById("live");
  if (!latest || latest.innerHTML === shown) return;
  shown = latest.innerHTML;
  live.replaceChildren(...latest.childNodes);
  if (!page.getElementById("close")) document.getElementById("close")?.remove();
}

// Once the demo has ended, the page stays as it was.
if (live) setInterval(() => document.hidden || refresh().catch(() => {}), 1000);
