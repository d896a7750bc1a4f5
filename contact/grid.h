// What the contact searches share on the CPU: vectors, the grid of _grid.py, and the list of keys.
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

bool on_opposite_sides(int one, int other) { return (one & 1 && other & 2) || (one & 2 && other & 1); }

struct Box {
  Vector low, high;
};

struct Cell {
  long x, y, z;
  bool operator==(const Cell& other) const { return x == other.x && y == other.y && z == other.z; }
};

struct Entry {
  Vector place;
  long number;
  Cell cell;
};

class Grid {
 public:
  // The cells are as large as the mean box.
  template <class Boxes>
  Grid(std::vector<Entry> points, const Boxes& boxes) : entries_(points.size()) {
    double extent = 1e-30;
    for (const Box& box : boxes) extent += dot(box.high - box.low, {1, 1, 1}) / 3;
    cells_per_length_ = boxes.size() / extent;
    size_t buckets = 2;
    while (buckets < 2 * points.size()) buckets *= 2;
    starts_.assign(buckets + 1, 0);
    for (Entry& point : points) starts_[bucket_of(point.cell = cell_of(point.place))]++;
    for (size_t b = 0; b < buckets; b++) starts_[b + 1] += starts_[b];
    for (const Entry& point : points) entries_[--starts_[bucket_of(point.cell)]] = point;
  }

  template <class Visit>
  void each_in(const Box& box, Visit visit) const {
    const auto look = [&](const Entry& entry) {
      const Vector under = entry.place - box.low, over = box.high - entry.place;
      if (std::min({under.x, under.y, under.z, over.x, over.y, over.z}) >= 0) visit(entry);
    };
    const Cell low = cell_of(box.low), high = cell_of(box.high);
    if ((high.x - low.x + 1.0) * (high.y - low.y + 1.0) * (high.z - low.z + 1.0) > entries_.size())
      return (void)std::for_each(entries_.begin(), entries_.end(), look);
    for (Cell cell = low; cell.z <= high.z; cell.z++)
      for (cell.y = low.y; cell.y <= high.y; cell.y++)
        for (cell.x = low.x; cell.x <= high.x; cell.x++) {
          const long bucket = bucket_of(cell);
          for (long k = starts_[bucket]; k < starts_[bucket + 1]; k++)
            if (entries_[k].cell == cell) look(entries_[k]);
        }
  }

 private:
  Cell cell_of(Vector place) const {
    const auto along = [&](double x) {
      return long(std::floor(std::fmax(std::fmin(x * cells_per_length_, 1e9), -1e9)));
    };
    return {along(place.x), along(place.y), along(place.z)};
  }

  long bucket_of(Cell cell) const {
    const uint32_t mixed = cell.x * 73856093 + cell.y * 19349663 + cell.z * 83492791;
    return (mixed ^ mixed >> 15) & (starts_.size() - 2);
  }

  double cells_per_length_;
  // The points by bucket, and where each bucket starts; there is a power of two of them.
  std::vector<Entry> entries_;
  std::vector<int> starts_;
};

// A search's arguments begin with these.
struct Moment {
  const Vector *reference, *positions;
  const bool* alive;
  const double* skin;
  const int64_t* old_keys;
};

XLA_FFI_Buffer& argument(XLA_FFI_CallFrame* frame, long number) {
  return *(XLA_FFI_Buffer*)frame->args.args[number];
}

// Results: the keys, how many there should be, the bare points, and each key's place in the old list.
XLA_FFI_Buffer& result(XLA_FFI_CallFrame* frame, long number) {
  return *(XLA_FFI_Buffer*)frame->rets.rets[number];
}

// `Given` has a pointer for each argument, in order.
template <class Given>
Given given_in(XLA_FFI_CallFrame* frame) {
  void* data[sizeof(Given) / sizeof(void*)];
  for (size_t i = 0; i < std::size(data); i++) data[i] = argument(frame, i).data;
  Given given;
  std::copy_n((const char*)data, sizeof data, (char*)&given);
  return given;
}

// Calls `meet(box, keys)` for every box, and writes the keys that it adds.
template <class Boxes, class Meet>
void write_keys(XLA_FFI_CallFrame* frame, const Boxes& boxes, Meet meet) {
  std::vector<std::vector<int64_t>> found(std::min<long>(thread_count(frame), 1 + boxes.size() / 256));
  auto run_task = [&](int task) {
    std::vector<int64_t> keys;
    for (size_t k = task; k < boxes.size(); k += found.size()) meet(boxes[k], keys);
    std::sort(keys.begin(), keys.end());
    found[task].swap(keys);
  };
  run_in_parallel(
      found.size(), [](void* run, int task) { (*(decltype(run_task)*)run)(task); }, &run_task);
  std::vector<int64_t> keys;
  for (const auto& more : found) {
    const auto middle = keys.insert(keys.end(), more.begin(), more.end());
    std::inplace_merge(keys.begin(), middle, keys.end());
  }

  *(int64_t*)result(frame, 1).data = keys.size();
  keys.resize(result(frame, 0).dims[0], INT64_MAX);
  std::copy(keys.begin(), keys.end(), (int64_t*)result(frame, 0).data);
  const int64_t* old_keys = (const int64_t*)argument(frame, 4).data;
  const long old_count = argument(frame, 4).dims[0];
  for (long k = 0, old = 0; k < long(keys.size()); k++) {
    while (old < old_count - 1 && old_keys[old] < keys[k]) old++;
    ((int32_t*)result(frame, 3).data)[k] = old;
  }
}
}  // namespace
