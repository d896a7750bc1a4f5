// The contact search of _search.py for the CPU, with lists that grow as they need. XLA takes ten
// seconds to compile its own for each mesh. The two must find the same pairs; a test holds them to it.
#include <algorithm>
#include <cmath>
#include <vector>

#include "ffi.h"

namespace {
struct Vector {
  double x, y, z;
};
Vector operator+(Vector a, Vector b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
Vector operator-(Vector a, Vector b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
Vector operator*(double s, Vector a) { return {s * a.x, s * a.y, s * a.z}; }
double dot(Vector a, Vector b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
Vector cross(Vector a, Vector b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
Vector unit(Vector a) { return 1 / std::sqrt(dot(a, a) + 1e-30) * a; }
Vector sizes(Vector a) { return {std::abs(a.x), std::abs(a.y), std::abs(a.z)}; }
Vector least(Vector a, Vector b) {
  return {std::min(a.x, b.x), std::min(a.y, b.y), std::min(a.z, b.z)};
}
Vector most(Vector a, Vector b) { return -1 * least(-1 * a, -1 * b); }

// In the order of the call's arguments.
struct Given {
  const Vector *reference, *positions;
  const bool* alive;
  const double* skin;
  const int64_t* old_keys;
  const int32_t *node_side, *body;
  const double* node_half;
  const bool* any_direction;
  const int64_t* node_shuns;
  const int32_t (*corners)[4], *side;
  const int64_t *element, *neighbour, *shuns;
  const double *half, *margin, *height;
};

struct Slab {
  Vector centre, axes[3], low, high;
  double limits[3];
  long facet;
};

struct Cell {
  long x, y, z;
  bool operator==(const Cell& other) const { return x == other.x && y == other.y && z == other.z; }
};

struct Entry {
  Vector place, normal;
  Cell cell;
  long node;
};

Slab slab_of(const Given& in, long f) {
  Vector c[4];
  for (int k = 0; k < 4; k++) c[k] = in.positions[in.corners[f][k]];
  const bool quad = in.corners[f][1] != in.corners[f][2];
  const Vector twist = quad * 0.5 * (c[0] - c[1] + c[2] - c[3]);
  const Vector a = c[1] - c[0] + twist, b = c[3] - c[0] + twist;
  const double aa = dot(a, a), ab = dot(a, b), bb = dot(b, b), skin = *in.skin;
  const double inverse = 1 / (aa * bb - ab * ab + 1e-7 * aa * bb + 1e-18);
  Slab slab = {0.5 * (c[1] + c[3] + twist),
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
    c[k] = in.reference[in.corners[f][k]] - in.reference[node];
    apart = std::min(apart, dot(c[k], c[k]));
  }
  const Vector first = c[2] - c[0], second = c[3] - c[1], normal = cross(first, second);
  const double span = std::max(dot(first, first), dot(second, second));
  const double standoff = in.half[f] + in.node_half[node];
  if (standoff > 0) return apart < 2.25 * standoff * standoff;
  const double behind = dot(0.25 * (c[0] + c[1] + c[2] + c[3]), normal);
  return behind > 1e-3 * std::sqrt(span * dot(normal, normal)) && apart < span;
}

bool may_touch(const Given& in, const Slab& slab, const Entry& entry) {
  const Vector under = entry.place - slab.low, over = slab.high - entry.place;
  if (std::min({under.x, under.y, under.z, over.x, over.y, over.z}) < 0) return false;
  const long node = entry.node, f = slab.facet;
  const double facing = dot(entry.normal, slab.axes[2]);
  if (!(facing < -FACING || in.half[f] > 0 || in.any_direction[node] ||
        (in.node_half[node] > 0 && facing > FACING)))
    return false;
  for (int j = 0; j < 3; j++)
    if (!(std::abs(dot(slab.axes[j], entry.place - slab.centre)) <= slab.limits[j])) return false;
  const int own = in.node_side[node], *corners = in.corners[f];
  return ((own & 1 && in.side[f] & 2) || (own & 2 && in.side[f] & 1)) &&
         !std::count(corners, corners + 4, node) && !(in.node_shuns[node] & in.shuns[f]) &&
         !(in.body[node] == in.body[corners[0]] && joined(in, node, f));
}

struct Search {
  Given in;
  long facet_count;
  std::vector<Slab> slabs;
  double cells_per_length;
  // The bare nodes by bucket, and where each bucket starts; there is a power of two of them.
  std::vector<Entry> entries;
  std::vector<int> starts;
  std::vector<std::vector<int64_t>> found;

  Cell cell_of(Vector place) const {
    const auto along = [&](double x) {
      return long(std::floor(std::fmax(std::fmin(x * cells_per_length, 1e9), -1e9)));
    };
    return {along(place.x), along(place.y), along(place.z)};
  }

  long bucket_of(Cell cell) const {
    const uint32_t mixed = cell.x * 73856093 + cell.y * 19349663 + cell.z * 83492791;
    return (mixed ^ mixed >> 15) & (starts.size() - 2);
  }

  void hash_nodes(long node_count, bool* bare) {
    std::vector<Vector> normals(node_count);
    std::fill(bare, bare + node_count, false);
    double extent = 1e-30;
    for (const Slab& slab : slabs) {
      extent += dot(slab.high - slab.low, {1, 1, 1}) / 3;
      for (int node : in.corners[slab.facet])
        normals[node] = normals[node] + slab.axes[2], bare[node] = true;
    }
    cells_per_length = slabs.size() / extent;
    entries.resize(std::count(bare, bare + node_count, true));
    size_t buckets = 2;
    while (buckets < 2 * entries.size()) buckets *= 2;
    starts.assign(buckets + 1, 0);
    for (long n = 0; n < node_count; n++)
      if (bare[n]) starts[bucket_of(cell_of(in.positions[n]))]++;
    for (size_t b = 0; b < buckets; b++) starts[b + 1] += starts[b];
    for (long n = 0; n < node_count; n++) {
      if (!bare[n]) continue;
      const Cell cell = cell_of(in.positions[n]);
      entries[--starts[bucket_of(cell)]] = {in.positions[n], unit(normals[n]), cell, n};
    }
  }

  void meet(const Slab& slab, std::vector<int64_t>& keys) const {
    const auto visit = [&](const Entry& entry) {
      if (may_touch(in, slab, entry)) keys.push_back(entry.node * facet_count + slab.facet);
    };
    const Cell low = cell_of(slab.low), high = cell_of(slab.high);
    if ((high.x - low.x + 1.0) * (high.y - low.y + 1.0) * (high.z - low.z + 1.0) > entries.size())
      return (void)std::for_each(entries.begin(), entries.end(), visit);
    for (Cell cell = low; cell.z <= high.z; cell.z++)
      for (cell.y = low.y; cell.y <= high.y; cell.y++)
        for (cell.x = low.x; cell.x <= high.x; cell.x++) {
          const long bucket = bucket_of(cell);
          for (long k = starts[bucket]; k < starts[bucket + 1]; k++)
            if (entries[k].cell == cell) visit(entries[k]);
        }
  }

  static void run_task(void* context, int task) {
    Search& search = *(Search*)context;
    std::vector<int64_t> keys;
    for (size_t k = task; k < search.slabs.size(); k += search.found.size())
      search.meet(search.slabs[k], keys);
    std::sort(keys.begin(), keys.end());
    search.found[task].swap(keys);
  }
};
}  // namespace

// Results: the keys, how many there should be, the bare nodes, and each key's place in the old list.
extern "C" EXPORT XLA_FFI_Error* kernel(XLA_FFI_CallFrame* frame) {
  if (answered_query(frame)) return nullptr;
  XLA_FFI_Buffer **arguments = (XLA_FFI_Buffer**)frame->args.args;
  XLA_FFI_Buffer **results = (XLA_FFI_Buffer**)frame->rets.rets;
  void* data[sizeof(Given) / sizeof(void*)];
  for (size_t i = 0; i < std::size(data); i++) data[i] = arguments[i]->data;
  Search search = {};
  std::copy_n((const char*)data, sizeof data, (char*)&search.in);
  const Given& in = search.in;
  search.facet_count = arguments[std::size(data) - 1]->dims[0];

  for (long f = 0; f < search.facet_count; f++)
    if (in.alive[in.element[f]] && (in.neighbour[f] < 0 || !in.alive[in.neighbour[f]]))
      search.slabs.push_back(slab_of(in, f));
  search.hash_nodes(arguments[0]->dims[0], (bool*)results[2]->data);
  search.found.resize(std::min<long>(thread_count(frame), 1 + search.slabs.size() / 256));
  run_in_parallel(search.found.size(), Search::run_task, &search);
  std::vector<int64_t> keys;
  for (const auto& more : search.found) {
    const auto middle = keys.insert(keys.end(), more.begin(), more.end());
    std::inplace_merge(keys.begin(), middle, keys.end());
  }

  *(int64_t*)results[1]->data = keys.size();
  keys.resize(results[0]->dims[0], INT64_MAX);
  std::copy(keys.begin(), keys.end(), (int64_t*)results[0]->data);
  const long old_count = arguments[4]->dims[0];
  for (long k = 0, old = 0; k < long(keys.size()); k++) {
    while (old < old_count - 1 && in.old_keys[old] < keys[k]) old++;
    ((int32_t*)results[3]->data)[k] = old;
  }
  return nullptr;
}
