/** What Attacca refuses, quickly and by name. docs/limits.md gives the reasons. */
export const LIMITS = {
  fileBytes: 64 * 1024 * 1024,
  midiFileBytes: 6 * 1024 * 1024,
  jsonObjects: 4_000_000,
  items: 500_000,
  nesting: 64,
  /** Beats or seconds: thirty years at 60 BPM. */
  longestSpan: 1e9,
  shortestRepeat: 0.001,
  slowestBpm: 1,
  fastestBpm: 10_000,
  curvePoints: 100_000,
  messageArguments: 1024,
  /** One OSC message must fit in a UDP packet. */
  messageBytes: 60_000,
  midiBytes: 65_536,
  soundBytes: 512 * 1024 * 1024,
  /** Over all channels, once decoded. */
  soundSamples: 2 ** 28,
  lowestSampleRate: 1000,
  highestSampleRate: 768_000,
  audioChannels: 32,
  audioNodes: 1024,
  enumeratedNodes: 26,
  patchParts: 200_000,
  faustSeconds: 30,
  faustStateBytes: 256 * 1024 * 1024,
  scriptCharacters: 16 * 1024 * 1024,
  /** In a MusicXML score, with its repeats written out. */
  unfoldedMeasures: 100_000,
  /** Of brackets, blocks, macros and included files. */
  scriptNesting: 200,
  includedFiles: 1000,
  macroCalls: 100_000,
  problemsPerScript: 100,
  events: 200_000,
  /** Elements of one tab or map, and characters of one text. */
  collectionSize: 1_000_000,
  callDepth: 500,
  /** Statements, calls and passes of one block of a script, in one second of the take. */
  stepsPerSecond: 2_000_000,
  /** Of all blocks together. */
  takeStepsPerSecond: 3_000_000,
  takeMessagesPerSecond: 50_000,
  /** In all variables together. A plain number counts as one, and takes 8 bytes. */
  takeValues: 2_500_000,
  runningInstances: 100_000,
  stepsReplayedOnSeek: 20_000_000,
  /** With what the take has played itself, which a seek may replay as well. */
  mostStepsReplayed: 100_000_000,
  /** Messages whose last values are kept, for a stage that joins or comes back. */
  levels: 8192,
  /** Around one item on an event: each pass of an outer loop starts the inner one again. */
  loopsAtOnce: 1000,
  /** Commands of scripts that move the transport. */
  jumpsPerInstant: 100,
  /** Of a thread of rooms, which is ended past either. */
  roomMegabytes: 4096,
  roomHangSeconds: 60,
  /** Of a server, each soon after it has started a score. The score then stays stopped, until they are forgotten. */
  crashesInARow: 5,
  crashMemorySeconds: 3600,
  lagMs: 10_000,
  inputVariables: 10_000,
  pastValues: 1000,
  /** Instruments and microphones that one room tells apart. */
  followedSources: 64,
  /** How far back a follower may date an onset. */
  detectionLateSeconds: 2,
  /** How many times faster or slower than written a musician is followed. */
  pace: 10,
  analysedActions: 1_000_000,
  /** For one requirement. */
  searchSteps: 2_000_000,
  searchedActions: 2000,
  /** Free delays that depend on each other. */
  freeDelays: 300,
  tempoChanges: 100_000,
  /** Made by loops and curves. */
  actionsPerSecond: 100_000,
  changesPerInstant: 1000,
  /** Of one item, under way or still to come. */
  launchesAtOnce: 1000,
  changesReplayedOnSeek: 100_000,
  codeCharacters: 1_000_000,
  jobSeconds: 600,
  jobMemoryBytes: 128 * 1024 * 1024,
  /** As JSON. */
  resultCharacters: 1_000_000,
  /** In one result or fallback, and in what one job sees. */
  resultItems: 10_000,
  /** Computed, and not yet played out. */
  takeItems: 100_000,
  /** In one take, at once. */
  openJobs: 256,
  /** The latest before the place that is sought. */
  computesChased: 16,
  playedNotes: 1000,
  /** That one server sends jobs to. */
  taskQueues: 32,
  /** For an import or an export on a server. */
  choreSeconds: 120,
  tokensPerScore: 1000,
  socketsPerToken: 1000,
  tokenRequestsPerSecond: 200,
  /** Over all its live sockets, pings aside. */
  tokenMessagesPerSecond: 8000,
  socketMessagesPerSecond: 500,
  inputDelayMs: 10_000,
  /** A score without autoplay is resumed only if it has been silent for less than this. */
  resumeSeconds: 600,
  /** Of work, to run through the time that a server was away. If that would take longer, the take leaps. */
  catchUpSeconds: 20,
  /** Of work, to go through a whole log where a snapshot cannot be read. Beyond it a new take starts. */
  logFallbackSeconds: 60,
  /** Past the cut of a take's log, a standby may fall this many writes behind. */
  takeTailChunks: 5000,
  takesPerScore: 100,
  takeBytesPerScore: 512 * 1024 * 1024,
  replaySeconds: 60,
} as const;
