// The search of _ridge_search.py for the CPU. A test holds the two to the same pairs.
// It is compiled after grid.h.

namespace {
struct Given : Moment {
  const int32_t* body;
  const double* half;
  const int32_t (*corners)[4], *side;
  const int64_t* element;
  const int64_t (*shuns)[2];
  const double* length;
};

struct Ridge : Box {
  Vector start, along, wings[2];
  long number;
};

Ridge ridge_of(const Given& in, long r) {
  const int* corners = in.corners[r];
  const Vector start = in.positions[corners[0]], end = in.positions[corners[1]];
  const Vector direction = unit(end - start);
  const double pad = (0.5 + 2 * NEARNESS) * in.length[r] + *in.skin;
  Ridge ridge = {{least(start, end) - pad * Vector{1, 1, 1}, most(start, end) + pad * Vector{1, 1, 1}},
                 start, end - start, {}, r};
  const auto wing = [&](int corner) {
    const Vector offset = in.positions[corner] - start;
    return unit(offset - dot(offset, direction) * direction);
  };
  ridge.wings[0] = wing(corners[2]);
  ridge.wings[1] = corners[3] < 0 ? cross(ridge.wings[0], direction) : wing(corners[3]);
  return ridge;
}

Vector nearest_on(const Ridge& ridge, Vector point) {
  const double place = dot(point - ridge.start, ridge.along) / (dot(ridge.along, ridge.along) + 1e-30);
  return ridge.start + std::clamp(place, 0.0, 1.0) * ridge.along;
}

bool are_neighbours(const Given& in, long i, long j) {
  const int *a = in.corners[i], *b = in.corners[j];
  if (in.body[a[0]] != in.body[b[0]]) return false;
  const Vector apart =
      0.5 * (in.reference[a[0]] + in.reference[a[1]] - in.reference[b[0]] - in.reference[b[1]]);
  return std::sqrt(dot(apart, apart)) <
         (in.length[i] + in.length[j]) / 2 + WALL_REACH * (in.half[a[0]] + in.half[b[0]]);
}

bool may_cross(const Given& in, const Ridge& first, const Ridge& second) {
  const long i = first.number, j = second.number;
  if (i >= j || !on_opposite_sides(in.side[i], in.side[j]) || in.shuns[i][0] & in.shuns[j][1] ||
      in.shuns[i][1] & in.shuns[j][0])
    return false;
  const Vector a = first.along, b = second.along, between = second.start - first.start;
  const double aa = dot(a, a), ab = dot(a, b), bb = dot(b, b), determinant = aa * bb - ab * ab;
  if (!(determinant > LEAST_SINE * LEAST_SINE * aa * bb) || are_neighbours(in, i, j)) return false;
  const double place = (bb * dot(between, a) - ab * dot(between, b)) / determinant;
  const Vector near = nearest_on(second, first.start + std::clamp(place, 0.0, 1.0) * a);
  const Vector offset = nearest_on(first, near) - near;
  const double reach = NEARNESS * (in.length[i] + in.length[j]) + *in.skin;
  if (!(dot(offset, offset) < reach * reach)) return false;
  Vector normal = unit(cross(a, b));
  if (!(dot(normal, first.wings[0] + first.wings[1] - second.wings[0] - second.wings[1]) > 0))
    normal = -1 * normal;
  return std::max({-dot(first.wings[0], normal), -dot(first.wings[1], normal),
                   dot(second.wings[0], normal), dot(second.wings[1], normal)}) < FACING;
}
}  // namespace

extern "C" EXPORT XLA_FFI_Error* kernel(XLA_FFI_CallFrame* frame) {
  if (answered_query(frame)) return nullptr;
  const Given in = given_in<Given>(frame);
  const long count = argument(frame, frame->args.size - 1).dims[0];

  std::vector<Ridge> ridges;
  std::vector<Entry> middles;
  for (long r = 0; r < count; r++) {
    if (!(((bool*)result(frame, 2).data)[r] = in.alive[in.element[r]])) continue;
    const Ridge& ridge = ridges.emplace_back(ridge_of(in, r));
    middles.push_back({ridge.start + 0.5 * ridge.along, long(middles.size())});
  }

  const Grid grid(std::move(middles), ridges);
  write_keys(frame, ridges, [&](const Ridge& second, std::vector<int64_t>& keys) {
    grid.each_in(second, [&](const Entry& entry) {
      const Ridge& first = ridges[entry.number];
      if (may_cross(in, first, second)) keys.push_back(first.number * count + second.number);
    });
  });
  return nullptr;
}
