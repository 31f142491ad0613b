// What differs between the forms of the C++ API. No other file asks which issue of the standard is in use.
//
// A package's `smp` key sets SMPW_SMP to the year of an issue. Its models then see the standard's abstract interfaces
// and throw real exceptions. Without it they see the pending form, whose interfaces are the simulator's own classes.
#pragma once

#ifdef SMPW_SMP
/// Code for the standard's form alone, and for the pending form alone.
#define SMPW_STANDARD(...) __VA_ARGS__
#define SMPW_PENDING(...)
/// The simulator's implementation of the interface I<Name>.
#define SMPW_HOSTED(Name) Hosted##Name
#define SMPW_ROOT_CLASS(Name) class Hosted##Name : public virtual I##Name
#define SMPW_CLASS(Name, Base) class Hosted##Name : public virtual I##Name, public virtual Hosted##Base
#else
#define SMPW_STANDARD(...)
#define SMPW_PENDING(...) __VA_ARGS__
#define SMPW_HOSTED(Name) I##Name
#define SMPW_ROOT_CLASS(Name) class I##Name
#define SMPW_CLASS(Name, Base) class I##Name : public virtual I##Base
#endif

#if !defined(SMPW_SMP) || SMPW_SMP == 2020

/// Objects find their children by name, components keep a list of theirs, and a collection is no object.
#define SMPW_HAS_CHILDREN 0
/// Fields have a receiver of their own, publishing returns the new object, and a model may publish an operation or a
/// property of its own class.
#define SMPW_HAS_FIELD_RECEIVERS 0
/// IOutputField stands in place of IDataflowField.
#define SMPW_HAS_OUTPUT_FIELDS 0
/// A request says whether it gets, sets or invokes, and only an operation makes one.
#define SMPW_HAS_REQUEST_TYPES 0
/// Components get and set values by path, and parts of arrays.
#define SMPW_HAS_VALUE_ACCESS 0
/// Event sources, properties, string types and the scheduler tell more of themselves.
#define SMPW_HAS_MORE_QUERIES 0
/// Libraries have a version and a way to be loaded.
#define SMPW_HAS_LIBRARY_FLAGS 0
/// Every refused value is an InvalidAnyType, and more mistakes have a class of exception.
#define SMPW_HAS_VALUE_EXCEPTIONS 0
/// The interface of a service has the service's name, and an enumeration may have any size.
#define SMPW_HAS_SERVICE_NAMES 1
#define SMPW_HAS_ENUMERATION_SIZES 1

#define SMPW_OUTPUT_FIELD IDataflowField
#define SMPW_FIELD_RECEIVER IPublication
#define SMPW_PUBLISHED(Interface) void
#define SMPW_SIZE Int64
#define SMPW_STRING_TYPE IType
#define SMPW_PATH_START SMPW_STANDARD(const IComponent) SMPW_PENDING(const IObject)
#define SMPW_DEFAULT_VIEW SMPW_STANDARD(ViewKind::VK_None) SMPW_PENDING(ViewKind::VK_All)
#define SMPW_LATER_CONST
#define SMPW_LATER_NOEXCEPT

/// The simulator's exceptions whose classes differ between issues: X(its name, the class).
#define SMPW_ISSUE_EXCEPTIONS(X)                                                                                       \
    X(InvalidFieldType, InvalidFieldType)                                                                              \
    X(InvalidLibrary, InvalidLibrary)                                                                                  \
    X(InvalidParameterType, InvalidParameterType)                                                                      \
    X(InvalidReturnValue, InvalidReturnValue)                                                                          \
    X(LibraryNotFound, LibraryNotFound)

#elif SMPW_SMP == 2025

#define SMPW_HAS_CHILDREN 1
#define SMPW_HAS_FIELD_RECEIVERS 1
#define SMPW_HAS_OUTPUT_FIELDS 1
#define SMPW_HAS_REQUEST_TYPES 1
#define SMPW_HAS_VALUE_ACCESS 1
#define SMPW_HAS_MORE_QUERIES 1
#define SMPW_HAS_LIBRARY_FLAGS 1
#define SMPW_HAS_VALUE_EXCEPTIONS 1
#define SMPW_HAS_SERVICE_NAMES 0
#define SMPW_HAS_ENUMERATION_SIZES 0

#define SMPW_OUTPUT_FIELD IOutputField
#define SMPW_FIELD_RECEIVER Publication::IPublishField
#define SMPW_PUBLISHED(Interface) Interface *
#define SMPW_SIZE UInt64
#define SMPW_STRING_TYPE IStringType
#define SMPW_PATH_START IObject
#define SMPW_DEFAULT_VIEW ViewKind::VK_All
#define SMPW_LATER_CONST const
#define SMPW_LATER_NOEXCEPT noexcept
#define SMPW_STANDARD_VERSION 202503L

#define SMPW_ISSUE_EXCEPTIONS(X)                                                                                       \
    X(FieldNotConnected, FieldNotConnected)                                                                            \
    X(InvalidAccess, InvalidAccess)                                                                                    \
    X(InvalidFieldType, InvalidType)                                                                                   \
    X(InvalidFile, InvalidFile)                                                                                        \
    X(InvalidLibrary, InvalidFile)                                                                                     \
    X(InvalidParameterDirection, Publication::InvalidParameterDirection)                                               \
    X(InvalidParameterType, InvalidParameterValue)                                                                     \
    X(InvalidParent, InvalidParent)                                                                                    \
    X(InvalidPropertyValue, InvalidPropertyValue)                                                                      \
    X(InvalidReturnValue, InvalidParameterValue)                                                                       \
    X(InvalidType, InvalidType)                                                                                        \
    X(LibraryNotFound, FileNotFound)                                                                                   \
    X(NoDynamicInvocation, NoDynamicInvocation)

#else
#error "SMPW_SMP names no issue of the standard that this SDK has"
#endif

/// The primitive types that a field can be published as by its address alone: X(type).
#define SMPW_FIELD_PRIMITIVES(X)                                                                                       \
    X(Char8) X(Bool) X(Int8) X(UInt8) X(Int16) X(UInt16) X(Int32) X(UInt32) X(Int64) X(UInt64) X(Float32) X(Float64)

/// The parameters that end each method which publishes a field.
#define SMPW_FIELD_ATTRIBUTES                                                                                          \
    ViewKind view = ViewKind::VK_All, Bool state = true, Bool input = false, Bool output = false

/// The predefined global events (Table 5-5): X(identifier, name).
// clang-format off
#define SMPW_GLOBAL_EVENTS(X)                                                                                          \
    X(1, LeaveConnecting) X(2, EnterInitialising) X(3, LeaveInitialising) X(4, EnterStandby) X(5, LeaveStandby)        \
    X(6, EnterExecuting) X(7, LeaveExecuting) X(8, EnterStoring) X(9, LeaveStoring) X(10, EnterRestoring)              \
    X(11, LeaveRestoring) X(12, EnterExiting) X(13, EnterAborting) X(14, EpochTimeChanged) X(15, MissionTimeChanged)   \
    X(16, EnterReconnecting) X(17, LeaveReconnecting) X(18, PreSimTimeChange) X(19, PostSimTimeChange)
// clang-format on
