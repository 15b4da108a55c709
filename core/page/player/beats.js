// The stretches of steps that are played as one motion.

/**
 * A beat ends with its round, or before an agent acts again, as a listed schedule may have it do.
 * @param {ArrayLike<number>} actors
 * @param {Iterable<number>} roundEnds
 */
export function beatEnds(actors, roundEnds) {
  const ends = [];
  const acted = new Set();
  let step = 0;
  for (const roundEnd of roundEnds) {
    for (; step < roundEnd; step++) {
      if (acted.has(actors[step])) {
        ends.push(step);
        acted.clear();
      }
      acted.add(actors[step]);
    }
    ends.push(roundEnd);
    acted.clear();
  }
  return ends;
}
