interface Snapshot {
  snapshot: {
    meta: {
      node_fields: string[];
      node_types: [string[]];
      edge_fields: string[];
      edge_types: [string[]];
    };
  };
  nodes: number[];
  edges: number[];
  strings: string[];
}

/**
 * Parts a V8 heap snapshot into what the compiler makes as code grows hot, and the program's own
 * data with its buffers. Also counts the objects that have a property, as class names are minified.
 */
export function surveyHeap(json: string, property?: string) {
  const { snapshot, nodes, edges, strings } = JSON.parse(json) as Snapshot;
  const { node_fields: fields, edge_fields: edgeFields, node_types, edge_types } = snapshot.meta;
  const [propertyEdge, wanted] = [edge_types[0].indexOf('property'), strings.indexOf(property!)];
  const found = { code: 0, data: 0, holders: 0 };
  for (let node = 0, edge = 0; node < nodes.length; node += fields.length) {
    const field = (name: string) => nodes[node + fields.indexOf(name)]!;
    // Those lists say which compiled code depends on which shape of object.
    const isCode =
      node_types[0][field('type')] === 'code' ||
      strings[field('name')] === 'system / WeakArrayList';
    found[isCode ? 'code' : 'data'] += field('self_size');
    for (let left = field('edge_count'); left > 0; left--, edge += edgeFields.length)
      if (edges[edge] === propertyEdge && edges[edge + 1] === wanted) found.holders++;
  }
  return found;
}
