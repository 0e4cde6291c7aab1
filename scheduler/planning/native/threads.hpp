// Shares tasks between the calling thread and a helper. No result may depend on which of them ran a task.
#pragma once

#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>

class Threads {
public:
    static constexpr int MOST = 2;
    using Task = std::function<void(int task, int thread)>;

    int cores = 1;

    ~Threads() {
        if (!helper.joinable()) return;
        {
            std::lock_guard<std::mutex> lock(mutex);
            closing = true;
        }
        offered.notify_one();
        helper.join();
    }

    // Runs tasks 0 to `count` - 1. The caller takes all that the helper does not, so a busy machine delays it little.
    void run(int count, bool worthSharing, const Task& task) {
        const bool shared = worthSharing && count > 1 && cores > 1 && start();
        if (!shared) {
            for (int index = 0; index < count; index++) task(index, 0);
            return;
        }
        std::unique_lock<std::mutex> lock(mutex);
        current = &task, next = 0, total = unfinished = count;
        offered.notify_one();
        work(lock, 0);
        finished.wait(lock, [&] { return unfinished == 0; });
        if (failure) std::rethrow_exception(std::exchange(failure, nullptr));
    }

private:
    std::thread helper;
    std::mutex mutex;
    std::condition_variable offered, finished;
    const Task* current = nullptr;
    int next = 0, total = 0, unfinished = 0;
    bool mayStart = true, closing = false;
    std::exception_ptr failure;

    bool start() {
        if (std::exchange(mayStart, false)) {
            try {
                helper = std::thread([this] { serve(); });
            } catch (const std::system_error&) {  // one thread does the same work, more slowly
            }
        }
        return helper.joinable();
    }

    void serve() {
        std::unique_lock<std::mutex> lock(mutex);
        while (!closing) {
            work(lock, 1);
            offered.wait(lock, [&] { return closing || next < total; });
        }
    }

    void work(std::unique_lock<std::mutex>& lock, int thread) {
        while (next < total) {
            const int index = next++;
            std::exception_ptr thrown;
            lock.unlock();
            try {
                (*current)(index, thread);
            } catch (...) {
                thrown = std::current_exception();
            }
            lock.lock();
            if (thrown) failure = thrown;
            if (--unfinished == 0) finished.notify_one();
        }
    }
};
