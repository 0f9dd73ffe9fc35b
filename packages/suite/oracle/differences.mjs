// Where we answer otherwise than Commons IO on purpose, with our answer. docs/from-java.md gives the reasons.
export const differences = [
  { name: "malformed bytes fail", question: "toString b61ff UTF-8", ours: "!CharacterCodingException" },
  { name: "unmappable text fails", question: "write t006120ac0062 ISO-8859-1", ours: "!CharacterCodingException" },
  { name: "a lone surrogate fails", question: "write td83d UTF-8", ours: "!CharacterCodingException" },
  {
    name: "a lone surrogate is replaced by U+FFFD",
    question: "write tde00 UTF-8",
    options: { onMalformed: "replace" },
    ours: "befbfbd"
  },
  {
    name: "a surrogate in UTF-8 is three bad bytes",
    question: "toString beda080 UTF-8",
    options: { onMalformed: "replace" },
    ours: "tfffdfffdfffd"
  },
  {
    name: "a lone surrogate in UTF-16 spares the next character",
    question: "toString bd83d0061 UTF-16BE",
    options: { onMalformed: "replace" },
    ours: "tfffd0061"
  },
  { name: "a UTF-8 mark is stripped", question: "toString befbbbf61 UTF-8", ours: "t0061" },
  { name: "a UTF-16LE mark is stripped", question: "toString bfffe6100 UTF-16LE", ours: "t0061" },
  {
    name: "lines of UTF-16 get no marks",
    question: "writeLines l,t0061,t0062 UTF-16 t000a",
    ours: "b0061000a0062000a"
  },
  { name: "the holes of windows-1252 are control characters", question: "toString b81 windows-1252", ours: "t0081" },
  { name: "Shift_JIS has Microsoft's extensions", question: "toString b8740 Shift_JIS", ours: "t2460" }
]
