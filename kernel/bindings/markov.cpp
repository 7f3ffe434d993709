#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>

#include <algorithm>

#include "bindings/bindings.hpp"
#include "markov/exploration.hpp"
#include "markov/state_reduction.hpp"

namespace sysrel::bindings {
namespace {

using markov::kNowhere;
using markov::Layout;
using markov::Signal;
using Place = markov::Index;
using Status = std::vector<Place>;
using Service = std::vector<bool>;
using Moves = std::vector<std::tuple<Status, Service, double>>;

template <class T>
T field(nb::handle record, const char* name) {
  return nb::cast<T>(record.attr(name));
}

Place place_or_nowhere(nb::handle value) {
  return value.is_none() ? kNowhere : nb::cast<Place>(value);
}

void check(const Layout& layout) {
  const std::size_t blocks = layout.blocks.size(), places = layout.places.size();
  std::size_t nodes = 1 + blocks + layout.groups.size() + places;
  const auto below = [](const std::vector<Place>& numbers, std::size_t end) {
    require(std::ranges::all_of(numbers, [&](Place each) { return each < end; }),
            "a number in the layout is out of range");
  };
  for (const auto& gate : layout.gates) below(gate.operands, 2 * nodes++);
  below({layout.works}, 2 * nodes);
  below(layout.watched, 2 * nodes);
  for (const auto& block : layout.blocks) below({block.in_service}, 2 * nodes);
  for (const auto& group : layout.groups) {
    below({group.switch_works}, 2 * nodes);
    require(group.active <= group.places && std::size_t{group.first_place} + group.places <= places,
            "a group has other places");
    require(group.switch_success + group.switch_failure > 0.5, "a changeover has no outcome");
  }
  for (const auto& place : layout.places) {
    below({place.works}, 2 * nodes);
    below(place.rivals, places);
  }
  for (const auto& load : layout.loads) {
    below(load.units, 2 * nodes);
    below(load.blocks, blocks);
    require(load.factors.size() > load.units.size(), "a load lacks a factor");
  }
  for (const auto& members : layout.alike) {
    for (const auto& [block, place] : members) {
      require(block < blocks && (place < places || place == kNowhere), "a class is out of range");
    }
  }
  for (const auto& [unit, own] : layout.private_blocks) {
    below({unit}, 2 * nodes);
    below(own, blocks);
  }
}

void make_layout(Layout* self, nb::handle given) {
  using Numbers = std::vector<Place>;
  Layout layout;
  for (const nb::handle each : given.attr("blocks")) {
    const nb::object rates = each[0];
    const auto repair = field<std::optional<double>>(rates, "repair");
    layout.blocks.push_back({field<double>(rates, "running"), field<double>(rates, "waiting"),
                             repair.value_or(0), repair.has_value(), field<double>(rates, "sound"),
                             field<double>(rates, "unsound"), nb::cast<Signal>(each[1])});
  }
  for (const nb::handle each : given.attr("groups")) {
    const auto switch_works = field<std::optional<Signal>>(each, "switch_works");
    layout.groups.push_back({field<Place>(each, "first_place"), field<Place>(each, "places"),
                             field<Place>(each, "active"), switch_works.has_value(),
                             switch_works.value_or(0), field<double>(each, "switch_success"),
                             field<double>(each, "switch_failure")});
  }
  for (const nb::handle each : given.attr("places")) {
    layout.places.push_back({nb::cast<Signal>(each[0]), nb::cast<Numbers>(each[1])});
  }
  for (const nb::handle each : given.attr("gates")) {
    layout.gates.push_back({place_or_nowhere(nb::object(each[0])), nb::cast<Numbers>(each[1])});
  }
  for (const nb::handle each : given.attr("loads")) {
    layout.loads.push_back({nb::cast<Numbers>(each[0]), nb::cast<Numbers>(each[1]),
                            nb::cast<std::vector<double>>(each[2])});
  }
  for (const nb::handle members : given.attr("alike")) {
    layout.alike.emplace_back();
    for (const nb::handle each : members) {
      layout.alike.back().emplace_back(nb::cast<Place>(each[0]),
                                       place_or_nowhere(nb::object(each[1])));
    }
  }
  layout.private_blocks = field<decltype(layout.private_blocks)>(given, "private_blocks");
  layout.works = field<Signal>(given, "works");
  layout.watched = field<Numbers>(given, "watched");
  layout.crews = place_or_nowhere(nb::object(given.attr("crews")));
  check(layout);
  new (self) Layout(std::move(layout));
}

markov::State state_of(const Layout& layout, const Status& status, const Service& service) {
  require(status.size() == layout.blocks.size() && service.size() == layout.places.size(),
          "the state is of another layout");
  for (const auto& group : layout.groups) {
    const auto first = service.begin() + group.first_place;
    require(std::count(first, first + group.places, true) <= group.active, "too many units serve");
  }
  return {status, {service.begin(), service.end()}};
}

template <class T>
nb::bytes bytes_of(const Buffer<T>& buffer) {
  return nb::bytes(static_cast<const void*>(buffer.data()), buffer.size() * sizeof(T));
}

const Part part([](nb::module_& module) {
  nb::class_<Layout>(module, "Layout")
      .def("__init__", &make_layout, "layout"_a)
      .def(
          "works",
          [](const Layout& self, const Status& status, const Service& service) {
            return markov::Rules(self).works(state_of(self, status, service));
          },
          "status"_a, "service"_a)
      .def(
          "moves",
          [](const Layout& self, const Status& status, const Service& service) {
            Moves found;
            markov::Rules(self).moves(
                state_of(self, status, service), kNowhere, [&](const auto& to, double rate) {
                  found.emplace_back(to.status, Service(to.service.begin(), to.service.end()),
                                     rate);
                });
            return found;
          },
          "status"_a, "service"_a)
      .def(
          "bearable_failures",
          [](const Layout& self, const std::vector<Place>& blocks, std::size_t most) {
            for (const Place each : blocks) require(each < self.blocks.size(), "no such block");
            std::vector<Place> found;
            guarded("building a state graph",
                    [&] { found = markov::bearable_failures(self, blocks, most); });
            return found;
          },
          "blocks"_a, "most"_a)
      .def(
          "explore",
          [](const Layout& self, bool until_failure, std::optional<Place> depth,
             std::size_t most_states, double most_work) {
            std::optional<markov::Explored> found;
            const markov::Reach reach{until_failure, depth.value_or(kNowhere), most_states,
                                      most_work};
            guarded("building a state graph", [&] { found = markov::explore(self, reach); });
            std::optional<std::pair<std::vector<nb::bytes>, double>> result;
            if (found) {
              result = {{bytes_of(found->start), bytes_of(found->up), bytes_of(found->sources),
                         bytes_of(found->targets), bytes_of(found->rates),
                         bytes_of(found->left_out), bytes_of(found->watched)},
                        found->work};
            }
            return result;
          },
          "until_failure"_a, "depth"_a.none(), "most_states"_a, "most_work"_a);
  module.def(
      "reduce_states",
      [](Input<std::int64_t, 1> sources, Input<std::int64_t, 1> targets, Input<double, 1> rates,
         Output<double, 1> states, double most_work) {
        const std::size_t count = rates.size();
        require(sources.size() == count && targets.size() == count, "the lists differ in length");
        const markov::Transitions chain{
            {sources.data(), count}, {targets.data(), count}, {rates.data(), count}};
        const auto is_state = [&](std::size_t each) { return each < states.size(); };
        require(std::ranges::all_of(chain.sources, is_state) &&
                    std::ranges::all_of(chain.targets, is_state),
                "a transition is out of range");
        std::optional<double> time;
        guarded("solving a state graph", [&] {
          time = markov::reduce_states(chain, {states.data(), states.size()}, most_work);
        });
        return time;
      },
      "sources"_a, "targets"_a, "rates"_a, "states"_a.noconvert(), "most_work"_a);
});

}  // namespace
}  // namespace sysrel::bindings
