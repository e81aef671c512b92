export type {
  AudioArgument,
  AudioCommand,
  CurvePiece,
  Equation,
  SoundCommand,
} from '../../effects/audio-command.ts';
export { counted } from './equation-fault.ts';
export { needsOf, needsOfScore, patchProblems } from './equations.ts';
export { type AudioNeeds, type FaustDefinition, faustKey, joinNeeds } from './needs.ts';
export {
  AUDIO_NODES,
  type AudioNodeName,
  channelOf,
  fftFraming,
  isAudioNode,
  type NodeSignature,
  parameterAt,
  signatureOf,
} from './nodes.ts';
export { faultAt, inputsOf, Wiring } from './wiring.ts';
