// Streamlit inlines this file. The parts are fetched from the server, so that they can import each other.
export default async function (component) {
  // At once, or all that is below a map would show first and then jump.
  component.parentElement.style.minHeight = component.data.height ?? "";
  const part = await import(new URL(component.data.script, document.baseURI));
  return part.default(component);
}
