// The front end cuts a long list or a deep expression into pieces, so that no term is deep. Each is mentioned once.
// No script can spell their names.

/** The stem of the name of a local piece. */
export const LOCAL_PIECE = "piece-";

/** The definition that a global piece was cut from; any other name as it is. */
export const wholeOf = (name: string): string => name.replace(/-\d+$/, "");
