#include "sampling/renewals.hpp"

#include <map>

#include "sampling/draws.hpp"
#include "sampling/record.hpp"

namespace sysrel::sampling {
namespace {

constexpr std::uint64_t kStepsPerOutage = 4;

class Renewals {
 public:
  Renewals(const Plant& plant, Word seed)
      : plant_(plant),
        data_(plant.phases.front().parts),
        works_(plant.phases.front().works),
        streams_(seed),
        random_(~seed),
        signals_(plant.gates),
        agenda_(data_.size()) {
    std::map<std::pair<int, double>, Index> numbers;
    const auto source = [&](Hazard hazard) {
      const auto [place, is_new] =
          numbers.try_emplace({hazard.clock, hazard.factor}, static_cast<Index>(draws_.size()));
      if (is_new) draws_.emplace_back(plant, hazard);
      return place->second;
    };
    for (Index number = 0; number < data_.size(); ++number) {
      signals_.flip(number);
      parts_.push_back({source(data_[number].life), source(data_[number].repair), 0, !works()});
      signals_.flip(number);
    }
  }

  bool works() const { return signals_[works_]; }
  std::uint64_t steps() const { return steps_ + signals_.visits() / 4; }

  void restart() {
    if (std::exchange(down_, 0) > 0) signals_.reset();
    agenda_.open();
    for (Index number = 0; number < parts_.size(); ++number)
      agenda_.set(number, first_life(number));
    agenda_.close();
    steps_ += 2 + 2 * parts_.size();
  }

  // False if that would pass `most_steps`.
  bool run_to(double time, Record& record, std::uint64_t most_steps) {
    for (double now; (now = agenda_.next_time()) <= time;) {
      const Index number = agenda_.next_part();
      Part& part = parts_[number];
      if (down_ > 0 && !signals_.argument(number)) {
        agenda_.set(number, part.next_failure);
        --down_;
      } else {
        if ((steps_ += kStepsPerOutage) > most_steps) return false;
        pacer_.step();
        const double end = now + draws_[part.repair].next(streams_);
        part.next_failure = end + draws_[part.life].next(streams_);
        // Most outages meet no other, and then the gates need not be touched.
        if (down_ == 0 && end <= time) {
          agenda_.set(number, part.next_failure);
          if (agenda_.next_time() > end) {
            if (part.is_vital) {
              record.note(false, false, false, now);
              record.note(true, true, false, end);
            }
            continue;
          }
        }
        agenda_.set(number, end);
        ++down_;
      }
      const bool worked = works();
      signals_.flip(number);
      if (works() != worked) record.note(!worked, !worked, false, now);
      ++steps_;
    }
    return true;
  }

 private:
  struct Part {
    Index life, repair;
    double next_failure;
    bool is_vital;  // whether the system fails with this part alone
  };

  double first_life(Index number) {
    const PartData& data = data_[number];
    if (data.start_age.clock == kNone) return draws_[parts_[number].life].next(streams_);
    const Clock& life = plant_.clocks[data.life.clock];
    const double level = random_.exponential() / data.start_age.factor;
    const double age = plant_.clocks[data.start_age.clock].age_at(level);
    const double more = random_.exponential() / data.life.factor;
    steps_ += 10;
    return std::max(0.0, life.age_at(life.hazard_by(age) + more) - age);
  }

  const Plant& plant_;
  const std::vector<PartData>& data_;
  Literal works_;
  DrawStreams streams_;
  Random random_;
  Signals signals_;
  Agenda agenda_;
  Buffer<Draws> draws_;
  std::vector<Part> parts_;
  std::size_t down_ = 0;
  std::uint64_t steps_ = 0;
  Pacer pacer_;
};

}  // namespace

bool has_only_renewals(const Plant& plant) {
  const Phase& phase = plant.phases.front();
  const auto renews = [&](const PartData& part) {
    return Draws::takes(plant, part.life) && Draws::takes(plant, part.repair) &&
           part.graph == kNone && part.tests == kNone && part.delay.clock == kNone &&
           part.dead_at_start == 0 && part.age_kept == 0 && !part.is_repaired_at_once;
  };
  return plant.phases.size() == 1 && plant.standbys.empty() && plant.loads.empty() &&
         plant.contacts.empty() && plant.assets.empty() && plant.pools.empty() &&
         !plant.stops_while_down && plant.crews >= phase.parts.size() &&
         std::ranges::all_of(phase.parts, renews) && Signals(plant.gates)[phase.works];
}

Observed observe_renewals(const Plant& plant, std::span<const double> times, double start,
                          Effort effort) {
  Renewals history(plant, effort.seed);
  Observed observed{0, 0, std::vector<Moments>(times.size() * kColumns)};
  std::vector<double> values(observed.columns.size());
  Pacer pacer;
  while (observed.runs < effort.runs && observed.steps <= effort.most_steps) {
    history.restart();
    Record record(true, start);
    for (std::size_t point = 0; point < times.size(); ++point) {
      if (!history.run_to(times[point], record, effort.most_steps)) return observed;
      record.write(times[point], false, &values[point * kColumns]);
    }
    for (std::size_t each = 0; each < values.size(); ++each) {
      observed.columns[each].add(values[each]);
    }
    observed.steps = history.steps() + ++observed.runs * times.size();
    pacer.step(times.size() + plant.in_service.size());
  }
  return observed;
}

}  // namespace sysrel::sampling
