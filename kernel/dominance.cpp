#include "dominance.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

#include "guard.hpp"

namespace sysrel {
namespace {

// A k-d tree over all the points, laid out as a heap. Each node knows the lowest corner of the
// points kept under it so far, so a search enters only the nodes that could hold a better point.
class KeptPoints {
 public:
  KeptPoints(const double* points, std::size_t count, std::size_t width)
      : points_(points), width_(width) {
    while (leaves_ * kLeafSize < count) leaves_ *= 2;
    corners_.assign(2 * leaves_ * width, std::numeric_limits<double>::infinity());
    members_.resize(leaves_ * kLeafSize);
    sizes_.assign(leaves_, 0);
    leaf_of_.resize(count);
    Buffer<std::size_t> order(count);
    std::iota(order.begin(), order.end(), std::size_t{0});
    divide(1, order.data(), order.data() + count, 0);
  }

  bool beat(std::size_t point, std::size_t node = 1) {
    pacer_.step();
    if (!nowhere_above(&corners_[node * width_], row(point))) return false;
    if (node < leaves_) return beat(point, 2 * node) || beat(point, 2 * node + 1);
    const std::size_t* first = &members_[(node - leaves_) * kLeafSize];
    return std::any_of(first, first + sizes_[node - leaves_],
                       [&](std::size_t other) { return nowhere_above(row(other), row(point)); });
  }

  void lower(double& least, const double* query, std::size_t node = 1) {
    pacer_.step();
    const auto would_lower = [&](const double* point) {
      return point[0] < least && std::equal(point + 1, point + width_, query, std::less_equal<>());
    };
    if (!would_lower(&corners_[node * width_])) return;
    if (node < leaves_) {
      const bool right_first = corners_[(2 * node + 1) * width_] < corners_[2 * node * width_];
      lower(least, query, 2 * node + right_first);
      lower(least, query, 2 * node + !right_first);
      return;
    }
    for (std::size_t member = 0; member < sizes_[node - leaves_]; ++member) {
      const double* point = row(members_[(node - leaves_) * kLeafSize + member]);
      if (would_lower(point)) least = point[0];
    }
  }

  void add(std::size_t point) {
    const std::size_t leaf = leaf_of_[point];
    members_[leaf * kLeafSize + sizes_[leaf]++] = point;
    for (std::size_t node = leaves_ + leaf; node; node /= 2)
      for (std::size_t axis = 0; axis < width_; ++axis) {
        double& corner = corners_[node * width_ + axis];
        corner = std::min(corner, row(point)[axis]);
      }
  }

 private:
  static constexpr std::size_t kLeafSize = 32;

  const double* row(std::size_t point) const { return points_ + point * width_; }

  bool nowhere_above(const double* a, const double* b) const {
    return std::equal(a, a + width_, b, std::less_equal<>());
  }

  void divide(std::size_t node, std::size_t* begin, std::size_t* end, std::size_t axis) {
    pacer_.step(static_cast<std::size_t>(end - begin));
    if (node >= leaves_) {
      std::for_each(begin, end, [&](std::size_t point) { leaf_of_[point] = node - leaves_; });
      return;
    }
    std::size_t* middle = begin + (end - begin) / 2;
    std::nth_element(begin, middle, end,
                     [&](std::size_t a, std::size_t b) { return row(a)[axis] < row(b)[axis]; });
    divide(2 * node, begin, middle, (axis + 1) % width_);
    divide(2 * node + 1, middle, end, (axis + 1) % width_);
  }

  const double* points_;
  std::size_t width_, leaves_ = 1;
  Buffer<double> corners_;
  Buffer<std::size_t> members_, sizes_, leaf_of_;
  Pacer pacer_;
};

}  // namespace

void mark_undominated(const double* points, std::size_t count, std::size_t width, bool* kept) {
  KeptPoints earlier(points, count, width);
  for (std::size_t point = 0; point < count; ++point) {
    kept[point] = !earlier.beat(point);
    if (kept[point]) earlier.add(point);
  }
}

void least_within(const double* points, std::size_t count, std::size_t width, const double* queries,
                  std::size_t query_count, double* least) {
  KeptPoints all(points, count, width);
  for (std::size_t point = 0; point < count; ++point) all.add(point);
  for (std::size_t query = 0; query < query_count; ++query) {
    least[query] = std::numeric_limits<double>::infinity();
    all.lower(least[query], queries + query * (width - 1));
  }
}

}  // namespace sysrel
