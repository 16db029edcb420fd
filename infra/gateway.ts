import type { DynamodbTable } from '@cdktf/provider-aws/lib/dynamodb-table';
import type { SqsQueue } from '@cdktf/provider-aws/lib/sqs-queue';
import { TerraformResource } from 'cdktf';
import { Construct } from 'constructs';
import { isRestRoute } from '../core/config/endpoints';
import type { Route } from '../core/config/model';
import type { Config } from '../core/config/resolve';
import { orderChanges } from './apply-order';
import { Audit } from './functions/audit';
import { mergeTags } from './deferred';
import { Consumer } from './functions/consumer';
import { keyPolicyStatements } from './iam/key';
import { apiRolePermissions, operatorPermissions, readOnlyPermissions } from './iam/permissions';
import { policyJson } from './iam/policy';
import { Role } from './iam/role';
import { HttpIngress } from './ingress/http-ingress';
import { RestIngress } from './ingress/rest-ingress';
import { UrlIngress } from './ingress/url-ingress';
import { Alarms } from './monitoring/alarms';
import { Dashboard } from './monitoring/dashboard';
import { Queues } from './queues';
import { createGatewayContext } from './gateway-context';
import { StateTable } from './table';

/** One whole gateway, from a configuration that has been checked. */
export class Gateway extends Construct {
  readonly eventsQueue: SqsQueue;
  readonly deadLettersQueue: SqsQueue;
  readonly table: DynamodbTable;
  readonly consumer: Consumer;
  readonly audit: Audit;
  /** Each of these three is absent when no route comes that way. */
  readonly restApi?: RestIngress;
  readonly httpApi?: HttpIngress;
  readonly functionUrl?: UrlIngress;
  /** Absent with `alarms: false`. */
  readonly alarms?: Alarms;
  /** The URL to give each route's sender. */
  readonly routeUrls: Readonly<Record<string, string>>;
  /** An IAM policy, as JSON, for the commands that only look. */
  readonly readOnlyPolicy: string;
  /** An IAM policy, as JSON, for every operator command. */
  readonly operatorPolicy: string;
  /** With `kmsKeyArn`: the statements, as a JSON array, that the key's own policy must hold. */
  readonly keyPolicyStatements?: string;

  constructor(scope: Construct, id: string, config: Config) {
    super(scope, id);
    const context = createGatewayContext(this, config);
    const { gateway, deployment } = context;
    const { events, deadLetters } = new Queues(this, 'queues', context);
    const storage = { events, deadLetters, table: new StateTable(this, 'table', context) };

    const routes = Object.values(gateway.routes);
    const restRoutes = routes.filter(isRestRoute);
    const httpRoutes = routes.filter(({ ingress }) => ingress === 'http-api');
    const urlRoutes = routes.filter(({ ingress }) => ingress === 'url');
    if (urlRoutes.length < routes.length) {
      const statements = apiRolePermissions(context);
      // The id is part of the role's Terraform address, and a role of the same name cannot be created beside it.
      const role = new Role(this, 'front-door', context, {
        name: 'api',
        assumedBy: 'apigateway',
        statements,
      });
      if (restRoutes.length > 0)
        this.restApi = new RestIngress(this, 'rest', context, { routes: restRoutes, storage, role });
      if (httpRoutes.length > 0)
        this.httpApi = new HttpIngress(this, 'http', context, { routes: httpRoutes, storage, role });
    }
    if (urlRoutes.length > 0)
      this.functionUrl = new UrlIngress(this, 'url', context, { routes: urlRoutes, storage });

    this.consumer = new Consumer(this, 'consumer', context, { storage, echoUrl: this.restApi?.echoUrl });
    this.audit = new Audit(this, 'audit', context, storage);

    const { consumer, audit, restApi, httpApi, functionUrl } = this;
    const watched = { storage, consumer, audit, restApi, httpApi, functionUrl };
    if (deployment.alarms) this.alarms = new Alarms(this, 'alarms', context, watched, deployment.alarms);
    if (deployment.dashboard) new Dashboard(this, 'dashboard', context, watched, this.alarms?.all ?? []);

    orderChanges(this, storage, this.consumer.lambda);

    this.eventsQueue = events;
    this.deadLettersQueue = deadLetters;
    this.table = storage.table;
    this.routeUrls = Object.fromEntries(routes.map((route) => [route.name, this.urlOf(route)]));
    this.readOnlyPolicy = policyJson(readOnlyPermissions(context));
    this.operatorPolicy = policyJson(operatorPermissions(context));
    this.keyPolicyStatements = deployment.kmsKeyArn && JSON.stringify(keyPolicyStatements(context));
    this.tagAll(mergeTags(deployment.tags, { 'hooklane:gateway': gateway.name }));
  }

  private urlOf({ ingress, path }: Route): string {
    if (ingress === 'url') return `${this.functionUrl?.url ?? ''}${path.slice(1)}`;
    return `${(ingress === 'http-api' ? this.httpApi : this.restApi)?.url ?? ''}${path}`;
  }

  /** One by one, because in a user's own stack the provider and its default tags are not ours. */
  private tagAll(tags: Record<string, string>): void {
    for (const construct of this.node.findAll()) {
      if (TerraformResource.isTerraformResource(construct) && 'tags' in construct) construct.tags = tags;
    }
  }
}
