/** The methods about the daemon itself, and those that it leaves to the gateway. */

import type { Method, Params, Result } from '../../../protocol/messages.ts';
import type { GatewayMethod } from '../../gateway-ipc.ts';
import type { Context, Handlers } from './handlers.ts';

const byGateway =
  <M extends GatewayMethod>(method: M) =>
  (params: Params<M>, { daemon, connection }: Context): Promise<Result<M>> =>
    daemon.gateway.request(method, params, connection.party);

export const machineHandlers: Handlers<Extract<Method, `daemon.${string}`> | GatewayMethod> = {
  'daemon.status': (_, { daemon }) => daemon.status,

  async 'daemon.serve'({ reach }, { daemon }) {
    await daemon.gateway.serve(reach);
    return daemon.status;
  },

  async 'daemon.stop'(_, { daemon }) {
    await daemon.stop();
    return {};
  },

  'pairing.create': byGateway('pairing.create'),
  'device.list': byGateway('device.list'),
  'device.revoke': byGateway('device.revoke'),
};
