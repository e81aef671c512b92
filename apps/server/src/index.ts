export { type Server, type ServerOptions, startServer } from './server.ts';
export { newToken } from './storage/owner-token.ts';
