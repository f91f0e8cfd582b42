// A student's choices, which stay in the browser, and their file.

/** @typedef {{place: string, name: string, lesson: string, step: number, ask: string, answer: string, choices: string[]}} Question */
/** @typedef {Record<string, number>} Chosen */

/**
 * Some browsers give each page from disk a storage of its own, or none. The tab's name goes from
 * page to page in all of them, so the choices are kept in both.
 * @type {(course: string) => Chosen}
 */
export function recall(course) {
  /** @type {Chosen} */
  const chosen = {};
  for (const read of [() => localStorage.getItem(`mvu ${course}`), () => window.name]) {
    try {
      Object.assign(chosen, JSON.parse(read())[course]);
    } catch {}
  }
  return chosen;
}

/** @type {(course: string, chosen: Chosen) => void} */
export function remember(course, chosen) {
  window.name = JSON.stringify({ [course]: chosen });
  try {
    localStorage.setItem(`mvu ${course}`, window.name);
  } catch {}
}

/**
 * Every question of the lessons that have been begun, as the dashboard writes them.
 * @type {(questions: Question[], chosen: Chosen) => string}
 */
export function answersFile(questions, chosen) {
  const begun = new Set(questions.filter((it) => it.place in chosen).map((it) => it.name));
  const rows = questions
    .filter((it) => begun.has(it.name))
    .map(({ place, lesson, step, ask, answer, choices }) => {
      const choice = choices[chosen[place]] ?? "";
      const right = choice && answer && (choice === answer ? "yes" : "no");
      return [lesson, `${step}`, ask, choice, right];
    });
  // A spreadsheet would run text that begins like a formula.
  /** @param {string} text */
  const cell = (text) => `"${text.replace(/^[=+\-@\t\r]/, "'$&").replaceAll('"', '""')}"`;
  const lines = rows.map((row) => row.map(cell).join(","));
  return `\ufeff${["lesson,step,question,choice,right", ...lines].join("\r\n")}\r\n`;
}
