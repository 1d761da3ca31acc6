// Building the document. A name only ever becomes a text node, so no name is read as markup.

const byId = (id) => document.getElementById(id);

/** An element with these properties. A child is a node or a text; an empty one is left out. */
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  for (const child of children.flat()) {
    if (child) made.append(child);
  }
  return made;
}

/** A user's text, whose direction of writing does not affect the text around it. */
const named = (text) => element("bdi", { className: "name", title: text }, text);

const swatch = (colour) => element("span", { className: "swatch", style: `background: ${colour}` });

const link = (content, onclick) => element("button", { className: "link", onclick }, content);

/** A bar that is filled to a share from 0 to 1, and a text beside it. */
function meter(share, colour, text) {
  const style = `width: ${100 * Math.min(share, 1)}%; background: ${colour}`;
  const track = element("span", { className: "track" }, element("span", { style }));
  return element("span", { className: "meter" }, track, element("span", {}, text));
}
