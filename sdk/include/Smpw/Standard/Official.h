// Includes the whole API from a user's own set of `Smp/…` headers. Those that are not named come with the others.
#pragma once

#include <Smp/IAggregate.h>
#include <Smp/IArrayField.h>
#include <Smp/IDynamicInvocation.h>
#include <Smp/IEntryPointPublisher.h>
#include <Smp/IEventConsumer.h>
#include <Smp/IEventProvider.h>
#include <Smp/IFallibleModel.h>
#include <Smp/IForcibleField.h>
#include <Smp/ILinkingComponent.h>
#include <Smp/IPublication.h>
#include <Smp/IProperty.h>
#include <Smp/IRequest.h>
#include <Smp/ISimpleArrayField.h>
#include <Smp/ISimulator.h>
#include <Smp/IStorageReader.h>
#include <Smp/IStorageWriter.h>
#include <Smp/IStructureField.h>
#include <Smp/Publication/IArrayType.h>
#include <Smp/Publication/IClassType.h>
#include <Smp/Publication/IEnumerationType.h>
#include <Smp/Publication/IPublishOperation.h>
#include <Smp/Publication/ITypeRegistry.h>
#include <Smp/Services/IEventManager.h>
#include <Smp/Services/ILinkRegistry.h>
#include <Smp/Services/ILogger.h>
#include <Smp/Services/IResolver.h>
#include <Smp/Services/IScheduler.h>
#include <Smp/Services/ITimeKeeper.h>
#include <Smp/Services/TimeKind.h>

#if SMPW_HAS_OUTPUT_FIELDS
#include <Smp/IOutputField.h>
#else
#include <Smp/IDataflowField.h>
#endif
#if SMPW_HAS_MORE_QUERIES
#include <Smp/Publication/IStringType.h>
#endif
