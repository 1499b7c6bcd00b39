// Dependency analysis (book 6.2.8): Tarjan's strongly connected components, without recursion.

/** The components of the graph on 0..n-1, each after all that it depends on. */
export function components(edges: readonly (readonly number[])[]): number[][] {
  const UNSEEN = -1;
  const PLACED = edges.length;
  const order = new Int32Array(edges.length).fill(UNSEEN);
  const waiting: number[] = [];
  const result: number[][] = [];
  const path: { readonly node: number; next: number; lowest: number }[] = [];
  const enter = (node: number): void => {
    order[node] = waiting.length;
    path.push({ node, next: 0, lowest: waiting.length });
    waiting.push(node);
  };
  for (let root = 0; root < edges.length; root++) {
    if (order[root] === UNSEEN) enter(root);
    for (let top = path.at(-1); top; top = path.at(-1)) {
      const target = edges[top.node]?.[top.next++];
      if (target !== undefined) {
        if (order[target] === UNSEEN) enter(target);
        else top.lowest = Math.min(top.lowest, order[target] ?? PLACED);
        continue;
      }
      path.pop();
      const parent = path.at(-1);
      if (top.lowest === order[top.node]) {
        const component = waiting.splice(top.lowest);
        for (const node of component) order[node] = PLACED;
        result.push(component.sort((a, b) => a - b));
      } else if (parent) parent.lowest = Math.min(parent.lowest, top.lowest);
    }
  }
  return result;
}

export function isCyclic(component: readonly number[], edges: readonly (readonly number[])[]): boolean {
  return component.length > 1 || component.some((node) => edges[node]?.includes(node));
}

export function reachable(roots: readonly number[], edges: readonly (readonly number[])[]): Set<number> {
  const seen = new Set(roots);
  for (const node of seen) for (const target of edges[node] ?? []) seen.add(target);
  return seen;
}
