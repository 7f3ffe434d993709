#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>

#include <algorithm>
#include <cmath>

#include "bindings/bindings.hpp"
#include "conditionals.hpp"
#include "zdd/minimal.hpp"
#include "zdd/ranking.hpp"

namespace sysrel::bindings {
namespace {

using zdd::Family;
using Table = Input<double, 2>;
using Rows = Input<std::uint32_t, 1>;
using Numbers = Input<double, 1>;

void require_bdds(const Circuit& circuit) {
  require(std::ranges::all_of(circuit.modules, [](auto& each) { return !!each.bdd; }),
          "every module needs a BDD");
}

std::span<const double> for_each_element(const Family& family, const Numbers& numbers) {
  const std::span<const double> all(numbers.data(), numbers.size());
  require(all.size() == family.elements, "each element needs a number");
  require(std::ranges::all_of(all, [](double each) { return std::isfinite(each); }),
          "a number is not finite");
  return all;
}

void bind_family(nb::module_& module) {
  nb::class_<Family>(module, "Family")
      .def_ro("elements", &Family::elements)
      .def("singletons", &zdd::singletons)
      .def(
          "count_by_size",
          [](const Family& self) {
            zdd::Counts counts;
            guarded("counting the sets", [&] { counts = zdd::count_by_size(self); });
            const nb::bytes digits(counts.digits.data(), 4 * counts.digits.size());
            return std::tuple(counts.largest, counts.width, digits);
          },
          "The largest size, the number of 32-bit digits in a count, and the counts from it down.")
      .def(
          "truncate",
          [](const Family& self, Numbers costs, double most, Numbers weights) {
            const auto cost = for_each_element(self, costs);
            const auto weight = for_each_element(self, weights);
            require(std::isfinite(most), "the limit is not finite");
            zdd::Truncated result{Family(0), 0};
            guarded("cutting off the sets",
                    [&] { result = zdd::truncate(self, cost, most, weight); });
            return std::pair(std::move(result.family), result.dropped);
          },
          "costs"_a, "most"_a, "weights"_a);

  nb::class_<zdd::Ranking>(module, "Ranking")
      .def(
          "__init__",
          [](zdd::Ranking* self, std::shared_ptr<Family> family, Numbers costs) {
            const auto cost = for_each_element(*family, costs);
            guarded("ranking the sets", [&] { new (self) zdd::Ranking(family, cost); });
          },
          "family"_a, "costs"_a)
      .def(
          "take",
          [](zdd::Ranking& self, std::size_t elements) {
            std::vector<std::vector<std::uint32_t>> sets;
            guarded("listing the sets", [&] {
              for (std::size_t taken = 0; taken < elements && !self.is_done();) {
                taken += sets.emplace_back(self.next()).size();
              }
            });
            return sets;
          },
          "elements"_a, "The next sets, until they hold so many elements.");
}

void bind_questions(nb::module_& module) {
  module.def(
      "minimal_sets",
      [](const Circuit& circuit, bool value, bool is_monotone) {
        require_bdds(circuit);
        Family family(0);
        guarded("finding the minimal sets",
                [&] { family = zdd::minimal_sets(circuit, value, is_monotone); });
        return family;
      },
      "circuit"_a, "value"_a, "is_monotone"_a);
  module.def(
      "prime_implicants",
      [](const Circuit& circuit, bool value) {
        require_bdds(circuit);
        Family family(0);
        guarded("finding the prime implicants",
                [&] { family = zdd::prime_implicants(circuit, value); });
        return family;
      },
      "circuit"_a, "value"_a);
  module.def(
      "unions_of_cuts",
      [](const Circuit& circuit, Table yes, Table no, Rows rows, bool is_monotone,
         std::uint64_t allowance, Output<double, 2> out) {
        require_bdds(circuit);
        const Cases cases = cases_for(circuit, yes, no, rows);
        require(out.size() == circuit.inputs * cases.columns, "the output has another shape");
        try {
          zdd::Effort effort(allowance);
          guarded("finding the Fussell-Vesely importances",
                  [&] { zdd::unions_of_cuts(circuit, cases, is_monotone, effort, out.data()); });
        } catch (const zdd::Effort::Exhausted&) {
          return false;
        }
        return true;
      },
      "circuit"_a, "yes"_a, "no"_a, "rows"_a, "is_monotone"_a, "allowance"_a, "out"_a.noconvert());
  module.def(
      "condition",
      [](const Circuit& circuit, Table yes, Table no, Rows rows, std::size_t column,
         Input<bool, 1> wanted, Output<double, 2> out) {
        const Cases cases = cases_for(circuit, yes, no, rows);
        require(column < cases.columns, "the column is out of range");
        require(wanted.size() == circuit.inputs && out.size() == 2 * wanted.size(),
                "a table has another shape");
        guarded("finding importances", [&] {
          double* cell = out.data();
          for (const Given given :
               condition(circuit, cases, column, {wanted.data(), wanted.size()})) {
            *cell++ = given.yes;
            *cell++ = given.no;
          }
        });
      },
      "circuit"_a, "yes"_a, "no"_a, "rows"_a, "column"_a, "wanted"_a, "out"_a.noconvert());
}

// The circuit as one list of choices (condition, high, low), each a literal. They count the
// constant, then the inputs from 1, then the choices. The root comes with it.
auto choices_of(const Circuit& circuit) {
  require_bdds(circuit);
  std::vector<std::tuple<Literal, Literal, Literal>> choices;
  std::vector<Literal> flat;
  for (std::size_t index = 0; index <= circuit.inputs; ++index) flat.push_back(literal_of(index));
  const auto outer = [&](Literal literal) { return flat[index_of(literal)] ^ (literal & 1); };
  for (const Module& module : circuit.modules) {
    const Literal offset = literal_of(circuit.inputs + choices.size());
    const auto inner = [&](Literal literal) { return literal + (index_of(literal) ? offset : 0); };
    for (const Level& level : module.bdd->levels) {
      const Literal argument = outer(circuit.arguments_of(module)[level.argument]);
      for (std::uint32_t node = level.begin; node < level.end; ++node) {
        const Branch& branch = module.bdd->nodes[node];
        choices.emplace_back(argument, inner(branch.high), inner(branch.low));
      }
    }
    flat.push_back(inner(module.bdd->root));
  }
  return std::pair(std::move(choices), outer(circuit.root));
}

const Part part([](nb::module_& module) {
  bind_family(module);
  bind_questions(module);
  module.def("choices_of", &choices_of, "circuit"_a);
});

}  // namespace
}  // namespace sysrel::bindings
