#include "dominance.hpp"

#include "bindings/bindings.hpp"

namespace sysrel::bindings {
namespace {

const Part part([](nb::module_& module) {
  module.def(
      "mark_undominated",
      [](Input<double, 2> points, Output<bool, 1> kept) {
        require(points.shape(1) > 0, "the points have no coordinates");
        require(kept.size() == points.shape(0), "the output has another shape");
        guarded("comparing designs", [&] {
          mark_undominated(points.data(), points.shape(0), points.shape(1), kept.data());
        });
      },
      "points"_a, "kept"_a.noconvert());
  module.def(
      "least_within",
      [](Input<double, 2> points, Input<double, 2> queries, Output<double, 1> least) {
        require(points.shape(1) == queries.shape(1) + 1, "the queries have another width");
        require(least.size() == queries.shape(0), "the output has another shape");
        guarded("comparing designs", [&] {
          least_within(points.data(), points.shape(0), points.shape(1), queries.data(),
                       queries.shape(0), least.data());
        });
      },
      "points"_a, "queries"_a, "least"_a.noconvert());
});

}  // namespace
}  // namespace sysrel::bindings
