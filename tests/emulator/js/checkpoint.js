// The whole state of an object and all that it refers to, to be put back into the same objects.
// Functions are not looked into, so whatever changes must be a property of something.
"use strict";

const PAGE_BYTES = 64 * 1024;

class Checkpoint {
  /** Pages of memory that equal those of an `earlier` checkpoint are shared with it. */
  constructor(root, earlier) {
    this.contents = new Map();
    const unvisited = [root];
    while (unvisited.length) {
      const value = unvisited.pop();
      if (typeof value !== "object" || value === null || this.contents.has(value)) continue;
      if (ArrayBuffer.isView(value)) {
        unvisited.push(value.buffer);
      } else if (value instanceof ArrayBuffer) {
        this.contents.set(value, pagesOf(value, earlier?.contents.get(value)));
      } else {
        const entries = entriesOf(value);
        this.contents.set(value, entries);
        for (const [, inner] of entries) unvisited.push(inner);
      }
    }
  }

  restore() {
    for (const [object, contents] of this.contents) {
      if (object instanceof ArrayBuffer) {
        contents.forEach((page, n) => page.copy(Buffer.from(object), n * PAGE_BYTES));
      } else if (object instanceof Map || object instanceof Set) {
        object.clear();
        for (const [key, value] of contents) object.set?.(key, value) ?? object.add(value);
      } else {
        if (Array.isArray(object)) object.length = 0;
        for (const [key, value] of contents) object[key] = value;
      }
    }
  }
}

function entriesOf(object) {
  if (object instanceof Map || object instanceof Set) return [...object.entries()];
  return Object.entries(Object.getOwnPropertyDescriptors(object))
    .filter(([, property]) => property.writable)
    .map(([key, property]) => [key, property.value]);
}

function pagesOf(buffer, earlier = []) {
  const pages = [];
  for (let at = 0; at < buffer.byteLength; at += PAGE_BYTES) {
    const page = Buffer.from(buffer, at, Math.min(PAGE_BYTES, buffer.byteLength - at));
    pages.push(earlier[pages.length]?.equals(page) ? earlier[pages.length] : Buffer.from(page));
  }
  return pages;
}

module.exports = { Checkpoint };
