// The contact search of _search.py for the CPU, with lists that grow as they need. XLA takes ten
// seconds to compile its own for each mesh. The two must find the same pairs; a test holds them to it.
// It is compiled after grid.h.

namespace {
struct Given : Moment {
  const int32_t *node_side, *body;
  const double* node_half;
  const Vector* arms;
  const int64_t* node_shuns;
  const int32_t (*corners)[4], *side;
  const int64_t *element, *neighbour, *shuns;
  const double *half, *margin, *height;
};

struct Slab : Box {
  Vector centre, axes[3];
  double limits[3];
  long facet;
};

Slab slab_of(const Given& in, long f) {
  Vector c[4];
  for (int k = 0; k < 4; k++) c[k] = in.positions[in.corners[f][k]];
  const bool quad = in.corners[f][1] != in.corners[f][2];
  const Vector twist = quad * 0.5 * (c[0] - c[1] + c[2] - c[3]);
  const Vector a = c[1] - c[0] + twist, b = c[3] - c[0] + twist;
  const double aa = dot(a, a), ab = dot(a, b), bb = dot(b, b), skin = *in.skin;
  const double inverse = 1 / (aa * bb - ab * ab + 1e-7 * aa * bb + 1e-18);
  Slab slab = {{},
               0.5 * (c[1] + c[3] + twist),
               {inverse * (bb * a - ab * b), inverse * (aa * b - ab * a), unit(cross(a, b))}};
  const double height = in.height[f] + skin;
  for (int j = 0; j < 3; j++) {
    const Vector axis = slab.axes[j];
    for (Vector corner : c)
      slab.limits[j] = std::max(slab.limits[j], std::abs(dot(axis, corner - slab.centre)));
    slab.limits[j] += j < 2 ? in.margin[f] + skin * std::sqrt(dot(axis, axis)) : height;
  }
  const Vector reach = in.margin[f] * (sizes(a) + sizes(b)) +
                       in.height[f] * sizes(slab.axes[2]) + Vector{skin, skin, skin};
  slab.low = least(least(c[0], c[1]), least(c[2], c[3])) - reach;
  slab.high = most(most(c[0], c[1]), most(c[2], c[3])) + reach;
  slab.facet = f;
  return slab;
}

bool joined(const Given& in, long node, long f) {
  Vector c[4];
  double apart = INFINITY;
  for (int k = 0; k < 4; k++) {
    c[k] = in.reference[in.corners[f][k]] - (in.reference[node] - in.arms[node]);
    apart = std::min(apart, dot(c[k], c[k]));
  }
  const Vector first = c[2] - c[0], second = c[3] - c[1], normal = cross(first, second);
  const double span = std::max(dot(first, first), dot(second, second));
  const double depth =
      dot(0.25 * (c[0] + c[1] + c[2] + c[3]), normal) / std::sqrt(dot(normal, normal) + 1e-300);
  const double reach = WALL_REACH * (in.half[f] + in.node_half[node]);
  return depth + in.node_half[node] / 2 > 1e-3 * std::sqrt(span) &&
         apart < std::max(span, reach * reach);
}

bool may_touch(const Given& in, const Slab& slab, const Entry& entry, Vector normal) {
  const long node = entry.number, f = slab.facet;
  if (!(dot(normal, slab.axes[2]) < -FACING)) return false;
  for (int j = 0; j < 3; j++)
    if (!(std::abs(dot(slab.axes[j], entry.place - slab.centre)) <= slab.limits[j])) return false;
  const int* corners = in.corners[f];
  return on_opposite_sides(in.node_side[node], in.side[f]) &&
         !std::count(corners, corners + 4, node) && !(in.node_shuns[node] & in.shuns[f]) &&
         !(in.body[node] == in.body[corners[0]] && joined(in, node, f));
}
}  // namespace

extern "C" EXPORT XLA_FFI_Error* kernel(XLA_FFI_CallFrame* frame) {
  if (answered_query(frame)) return nullptr;
  const Given in = given_in<Given>(frame);
  const long node_count = argument(frame, 0).dims[0];
  const long facet_count = argument(frame, frame->args.size - 1).dims[0];

  std::vector<Slab> slabs;
  for (long f = 0; f < facet_count; f++)
    if (in.alive[in.element[f]] && (in.neighbour[f] < 0 || !in.alive[in.neighbour[f]]))
      slabs.push_back(slab_of(in, f));
  std::vector<Vector> normals(node_count);
  bool* bare = (bool*)result(frame, 2).data;
  std::fill(bare, bare + node_count, false);
  for (const Slab& slab : slabs)
    for (int node : in.corners[slab.facet])
      normals[node] = normals[node] + slab.axes[2], bare[node] = true;
  std::vector<Entry> points;
  for (long n = 0; n < node_count; n++)
    if (bare[n]) points.push_back({in.positions[n], n}), normals[n] = unit(normals[n]);

  const Grid grid(std::move(points), slabs);
  write_keys(frame, slabs, [&](const Slab& slab, std::vector<int64_t>& keys) {
    grid.each_in(slab, [&](const Entry& entry) {
      if (may_touch(in, slab, entry, normals[entry.number]))
        keys.push_back(entry.number * facet_count + slab.facet);
    });
  });
  return nullptr;
}
