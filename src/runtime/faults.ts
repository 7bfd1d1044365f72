// The failures of a device, which a job may survive.

import { ComputationError } from '../errors.ts';

/** A failure that is the device's, and not the job's. */
export class DeviceFault extends ComputationError {}

/** The device refused an allocation, or would have. A smaller batch may fit. */
export class OutOfMemory extends DeviceFault {}
