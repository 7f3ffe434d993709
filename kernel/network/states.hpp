// What a frontier search must remember about the part of a network that it has passed.
//
// Each node on the frontier has a slot. A state is canonical, so states with equal bytes behave
// alike.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include "processor.hpp"

namespace sysrel::network {

enum class Verdict { kOpen, kWorks, kFails };

struct Event {
  enum class Kind : std::uint8_t { kEnter, kLink, kNoMoreIn, kNoMoreOut, kLeave };
  Kind kind;
  std::uint8_t slot, other = 0;  // a link runs from `slot` to `other`
  bool one_way = false, is_terminal = false, is_source = false;
  bool source_entered = false, terminals_entered = false;  // this event included
  std::int32_t argument = -1;  // the event happens only when this argument is true
};

// For two-way links: which slots are connected, and which of those parts hold a terminal.
template <std::size_t Slots>
struct Partition {
  static constexpr std::size_t kSlots = std::min<std::size_t>(Slots, 63);
  static constexpr std::uint8_t kAbsent = 0x3F, kHasTerminal = 0x40;
  // The lowest slot of each slot's part, with kHasTerminal.
  std::array<std::uint8_t, Slots> parts;

  Partition() { parts.fill(kAbsent); }

  SYSREL_INLINE Verdict apply(const Event& event) {
    const std::uint8_t part = parts[event.slot];
    if (event.kind == Event::Kind::kEnter) {
      parts[event.slot] = event.slot | (event.is_terminal ? kHasTerminal : 0);
    } else if (event.kind == Event::Kind::kLink) {
      const std::uint8_t other = parts[event.other];
      if (part == other || part == kAbsent || other == kAbsent) return Verdict::kOpen;
      const std::uint8_t joined =
          std::min(part & kAbsent, other & kAbsent) | ((part | other) & kHasTerminal);
      relabel(part, other, joined);
      if (event.terminals_entered && (part & other & kHasTerminal) && is_only_terminal_part(joined))
        return Verdict::kWorks;
    } else if (event.kind == Event::Kind::kLeave) {
      parts[event.slot] = kAbsent;
      if ((part & kAbsent) != event.slot) return Verdict::kOpen;
      const std::size_t heir =
          std::find(parts.begin() + event.slot, parts.end(), part) - parts.begin();
      if (heir == Slots) return part & kHasTerminal ? Verdict::kFails : Verdict::kOpen;
      relabel(part, part, static_cast<std::uint8_t>(heir) | (part & kHasTerminal));
    }
    return Verdict::kOpen;
  }

 private:
  SYSREL_INLINE void relabel(std::uint8_t first, std::uint8_t second, std::uint8_t label) {
    for (std::uint8_t& each : parts) each = (each == first) | (each == second) ? label : each;
  }
  SYSREL_INLINE bool is_only_terminal_part(std::uint8_t label) const {
    std::uint8_t others = 0;
    for (const std::uint8_t each : parts) others |= each == label ? 0 : each;
    return !(others & kHasTerminal);
  }
};

struct TooManyTerminalsWaiting {};

// For one-way links: which slots the source reaches, and which of the rest reach which.
template <class Mask>
struct Reachability {
  static constexpr std::size_t kSlots = 8 * sizeof(Mask);
  Mask reached = 0, can_be_entered = 0, can_be_left = 0;
  std::array<Mask, kSlots> leads_to{};
  // For each terminal not yet reached, the slots that lead to it; none holds another.
  std::array<Mask, kSlots - 3> waiting{};

  Verdict apply(const Event& event) {
    const Mask bit = mask_of(event.slot);
    switch (event.kind) {
      case Event::Kind::kEnter:
        can_be_left |= bit;
        (event.is_source ? reached : can_be_entered) |= bit;
        if (!event.is_terminal || event.is_source) return Verdict::kOpen;
        if (waiting.back()) throw TooManyTerminalsWaiting{};
        waiting.back() = bit;
        break;
      case Event::Kind::kLink:
        join(event.slot, event.other);
        if (!event.one_way) join(event.other, event.slot);
        break;
      case Event::Kind::kNoMoreIn:
        can_be_entered &= ~bit;
        leads_to[event.slot] = 0;
        for (Mask& slots : waiting) {
          if (slots == bit) return Verdict::kFails;
          slots &= ~bit;
        }
        break;
      case Event::Kind::kNoMoreOut:
        can_be_left &= ~bit;
        reached &= ~bit;
        for (Mask& slots : leads_to) slots &= ~bit;
        break;
      case Event::Kind::kLeave:
        return Verdict::kOpen;
    }
    tidy();
    if (event.terminals_entered && !waiting.front()) return Verdict::kWorks;
    return event.source_entered && !reached ? Verdict::kFails : Verdict::kOpen;
  }

 private:
  static Mask mask_of(std::size_t slot) { return static_cast<Mask>(Mask{1} << slot); }

  void join(std::size_t from, std::size_t to) {
    if (!(can_be_left & mask_of(from)) || !(can_be_entered & mask_of(to))) return;
    const Mask onward = leads_to[to] | (can_be_left & mask_of(to));
    if (reached & mask_of(from)) {
      const Mask done = onward | mask_of(to);
      reached |= onward;
      can_be_entered &= ~done;
      for (std::size_t slot = 0; slot < kSlots; ++slot) {
        leads_to[slot] = done & mask_of(slot) ? 0 : leads_to[slot] & ~done;
      }
      for (Mask& slots : waiting) slots = slots & mask_of(to) ? 0 : slots;
      return;
    }
    Mask before = can_be_entered & mask_of(from);
    for (std::size_t slot = 0; slot < kSlots; ++slot) {
      if (leads_to[slot] & mask_of(from)) before |= mask_of(slot);
      if (before & mask_of(slot)) leads_to[slot] = (leads_to[slot] | onward) & ~mask_of(slot);
    }
    for (Mask& slots : waiting) slots |= slots & mask_of(to) ? before : 0;
  }

  void tidy() {
    const auto end = std::remove(waiting.begin(), waiting.end(), Mask{0});
    std::sort(waiting.begin(), end);
    auto kept = waiting.begin();
    for (auto at = waiting.begin(); at != end; ++at) {
      const auto is_within = [whole = *at](Mask part) { return !(part & ~whole); };
      if (std::none_of(waiting.begin(), kept, is_within)) *kept++ = *at;
    }
    std::fill(kept, waiting.end(), Mask{0});
  }
};

}  // namespace sysrel::network
