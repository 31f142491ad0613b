// Prints what C++ does with exceptions. A native build and a package must print the same.
#include <algorithm>
#include <any>
#include <cstdio>
#include <exception>
#include <functional>
#include <iomanip>
#include <iostream>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <sstream>
#include <stdexcept>
#include <string>
#include <typeinfo>
#include <variant>
#include <vector>

extern "C" int call_from_c(int (*function)(int), int argument);

namespace {

struct Noisy {
    const char *name;
    ~Noisy() { std::printf("~%s with %d under way\n", name, std::uncaught_exceptions()); }
};

struct Base {
    virtual ~Base() = default;
    virtual int Code() const { return 1; }
};
struct Other {
    int other = 7;
};
struct Left : virtual Base {};
struct Right : virtual Base {};
struct Diamond : Other, Left, Right {
    int Code() const override { return 4; }
};

volatile int zero = 0;

template <class Result> [[gnu::noinline]] Result Fails(int depth) {
    Noisy frame{"frame"};
    if (depth == zero) throw depth + 40;
    Result result = Fails<Result>(depth - 1);
    std::puts("this is never reached");
    return result;
}

struct Wide {
    double parts[3];
};

template <class Result> void ThroughFrames() {
    try {
        Fails<Result>(2);
    } catch (int code) {
        std::printf("int %d\n", code);
    }
}

void ChoosesTheHandler() {
    for (int kind = 0; kind < 7; kind++) {
        try {
            try {
                switch (kind + zero) {
                case 0: throw Diamond();
                case 1: throw Other{9};
                case 2: throw "text";
                case 3: throw 2.5;
                case 4: continue;
                case 5: throw std::string("string");
                default: break;
                }
                std::puts("nothing");
            } catch (const Right &thrown) {
                std::printf("right %d\n", thrown.Code());
            } catch (Other thrown) {
                std::printf("other %d\n", thrown.other);
                continue;
            } catch (const char *thrown) {
                std::printf("pointer %s\n", thrown);
            }
            std::printf("after %d\n", kind);
        } catch (double thrown) {
            std::printf("outer %g\n", thrown);
        } catch (...) {
            std::puts("anything");
        }
    }
}

void Rethrows() {
    std::exception_ptr kept;
    try {
        try {
            try {
                throw Other{1};
            } catch (Other &thrown) {
                Noisy handler{"handler"};
                thrown.other++;
                throw;
            }
        } catch (...) {
            kept = std::current_exception();
            std::throw_with_nested(std::runtime_error("outer"));
        }
    } catch (const std::exception &thrown) {
        try {
            std::rethrow_if_nested(thrown);
        } catch (const Other &inner) {
            std::printf("%s holds %d\n", thrown.what(), inner.other);
        }
    }
    try {
        std::rethrow_exception(kept);
    } catch (const Other &thrown) {
        std::printf("kept %d\n", thrown.other);
    }
}

struct CatchesInItsDestructor {
    ~CatchesInItsDestructor() { ThroughFrames<int>(); }
};

struct HalfMade {
    Noisy first{"first"};
    std::unique_ptr<Noisy> second{new Noisy{"second"}};
    HalfMade() try : third(Fails<int>(0)) {
    } catch (int) {
        std::puts("constructor failed");
    }
    int third;
};

void WhileUnwinding() {
    try {
        CatchesInItsDestructor inner;
        auto made = std::make_unique<HalfMade>();
    } catch (int code) {
        std::printf("still %d\n", code);
    }
}

void StaticsTryAgain() {
    for (int attempt = 0; attempt < 3; attempt++) {
        try {
            static int value = attempt == 0 ? Fails<int>(0) : attempt;
            std::printf("static %d\n", value);
        } catch (int) {
            std::puts("static failed");
        }
    }
}

template <class Expected> void Expects(const char *name, const std::function<void()> &action) {
    try {
        action();
        std::printf("%s: nothing\n", name);
    } catch (const Expected &) {
        std::printf("%s: as expected\n", name);
    }
}

void FromTheLibrary() {
    Expects<std::out_of_range>("vector", [] { (void)std::vector<int>(2).at(2); });
    Expects<std::out_of_range>("map", [] { (void)std::map<int, int>().at(2); });
    Expects<std::invalid_argument>("stoi", [] { (void)std::stoi("x"); });
    Expects<std::bad_optional_access>("optional", [] { (void)std::optional<int>().value(); });
    Expects<std::bad_variant_access>("variant", [] { (void)std::get<1>(std::variant<int, char>()); });
    Expects<std::bad_any_cast>("any", [] { (void)std::any_cast<char>(std::any(1)); });
    Expects<std::bad_function_call>("function", [] { std::function<void()>()(); });
    Expects<std::bad_alloc>("new", [] { [[maybe_unused]] void *volatile kept = operator new(size_t(-65536) + zero); });
    Expects<std::bad_cast>("cast", [] {
        Left left;
        Base *volatile base = &left;
        (void)dynamic_cast<Right &>(*base);
    });
    Expects<std::ios_base::failure>("stream", [] {
        std::istringstream text("x");
        text.exceptions(std::ios::failbit);
        int number;
        text >> number;
    });
    Expects<int>("sort", [] {
        std::vector<int> numbers{3, 1, 2};
        std::sort(numbers.begin(), numbers.end(), [](int, int) -> bool { throw 1; });
    });
    Expects<int>("through C", [] { call_from_c(Fails<int>, 0); });
}

void Locks() {
    std::mutex plain;
    std::recursive_mutex recursive;
    Expects<int>("locked", [&] {
        std::scoped_lock both(plain, recursive);
        std::lock_guard<std::recursive_mutex> again(recursive);
        throw 1;
    });
    std::printf("free again: %d\n", plain.try_lock());
    plain.unlock();
    std::once_flag once;
    for (int round = 0; round < 2; round++) std::call_once(once, [] { std::puts("once"); });
    thread_local std::string own = "thread local";
    std::cout << own << ' ' << std::setprecision(4) << std::setw(8) << 3.14159265 << std::endl;
}

// A frame that is left by an exception must give its stack back.
[[gnu::noinline]] void LargeFrame(int round) {
    volatile char bytes[4096];
    bytes[round % 4096] = 1;
    if (bytes[round % 4096]) throw round;
}

void ManyThrows() {
    long long sum = 0;
    for (int round = 0; round < 2000; round++) {
        try {
            LargeFrame(round);
        } catch (int thrown) {
            sum += thrown;
        }
    }
    std::printf("sum %lld\n", sum);
}

struct Program {
    Program() {
        ThroughFrames<long long>();
        ThroughFrames<float>();
        ThroughFrames<double>();
        ThroughFrames<Wide>();
        ThroughFrames<std::string>();
        ChoosesTheHandler();
        Rethrows();
        WhileUnwinding();
        StaticsTryAgain();
        FromTheLibrary();
        Locks();
        ManyThrows();
    }
} program;

} // namespace
