/* The limits of control groups, on copies of /proc and /sys in a scratch folder. */
#include "shell.h"
#include "support/memory_limit.h"

static void version_2_takes_the_least_limit_on_the_way_up(void **state)
{
    (void)state;
    succeed("mkdir -p proc/self sys/fs/cgroup/a/b/c sys/fs/cgroup/other");
    write_file("proc/self/cgroup", "0::/a/b/c\n");
    write_file("sys/fs/cgroup/other/memory.max", "1\n");
    write_file("sys/fs/cgroup/a/b/c/memory.max", "max\n");
    assert_true(isinf(control_group_limit(".")));
    write_file("sys/fs/cgroup/a/b/memory.max", "7000\n");
    write_file("sys/fs/cgroup/a/memory.max", "5000\n");
    assert_near(control_group_limit("."), 5000, 0);
    write_file("sys/fs/cgroup/memory.max", "3000\n");
    assert_near(control_group_limit("."), 3000, 0);
}

static void version_1_is_found_inside_a_container(void **state)
{
    (void)state;
    succeed("mkdir -p proc/self sys/fs/cgroup/memory/job");
    write_file("proc/self/cgroup", "5:cpu:/\n4:memory:/docker/1234/job\n0::/\n");
    write_file("sys/fs/cgroup/memory/memory.limit_in_bytes", "9000\n");
    assert_near(control_group_limit("."), 9000, 0);
    write_file("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "8000\n");
    assert_near(control_group_limit("."), 8000, 0);
    write_file("sys/fs/cgroup/memory/memory.stat", "cache 12\nhierarchical_memory_limit 6000\n");
    assert_near(control_group_limit("."), 6000, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        test_in_folder(version_2_takes_the_least_limit_on_the_way_up),
        test_in_folder(version_1_is_found_inside_a_container),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
