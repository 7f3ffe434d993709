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
});

}  // namespace
}  // namespace sysrel::bindings
