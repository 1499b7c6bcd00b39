// What the scripts of a report ask of the page around them.

export function colour(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

export function saveSvg(title: string, svg: string): void {
  const href = URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" }));
  Object.assign(document.createElement("a"), {
    href,
    download: `${title.replace(/[^\p{L}\p{N}]+/gu, "-")}.svg`,
  }).click();
}
