// Builds elements. Strings only ever become text nodes, so nothing a user types can become markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.filter(Boolean));
  return node;
}

let lastId = 0;
export const newId = () => `part-${++lastId}`;
