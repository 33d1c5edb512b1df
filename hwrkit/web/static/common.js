// Labels and texts come from users' files, so they only ever go into textContent or a value.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// The server's answer, or null once its error is shown.
export async function ask(route, body) {
  const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  try {
    const answer = await (await fetch(route, body && options)).json();
    byId("error").textContent = answer.error ?? "";
    return answer.error ? null : answer;
  } catch {
    byId("error").textContent = "The program has stopped. Start it again.";
    return null;
  }
}
