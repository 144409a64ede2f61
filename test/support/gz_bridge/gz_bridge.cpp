// Drives a paused Gazebo world by lines on stdin, since conda-forge has no ros_gz.
//   drive TOPIC SPEED TURN_RATE
//   step COUNT   answers "TOPIC FRAME SECONDS X Y QZ QW" for each odometry topic, then "clock SECONDS"
// Its arguments are the robots' topics: cmd_vel and odometry by turns.
#include <gz/msgs/boolean.pb.h>
#include <gz/msgs/clock.pb.h>
#include <gz/msgs/odometry.pb.h>
#include <gz/msgs/twist.pb.h>
#include <gz/msgs/world_control.pb.h>

#include <gz/transport/Node.hh>
#include <iostream>
#include <map>
#include <mutex>
#include <thread>

double seconds(const gz::msgs::Time& time) { return time.sec() + time.nsec() * 1e-9; }

int main(int count, char** words) {
  std::mutex mutex;
  std::map<std::string, gz::msgs::Odometry> latest;
  double clock = -1;
  gz::transport::Node node;
  std::map<std::string, gz::transport::Node::Publisher> wheels;
  for (int i = 1; i + 1 < count; i += 2) {
    wheels[words[i]] = node.Advertise<gz::msgs::Twist>(words[i]);
    std::string topic = words[i + 1];
    node.Subscribe<gz::msgs::Odometry>(topic, [&, topic](const gz::msgs::Odometry& message) {
      std::lock_guard lock(mutex);
      latest[topic] = message;
    });
  }
  node.Subscribe<gz::msgs::Clock>("/clock", [&](const gz::msgs::Clock& message) {
    std::lock_guard lock(mutex);
    clock = seconds(message.sim());
  });
  auto wait_for_clock = [&](double least) {
    for (;; std::this_thread::sleep_for(std::chrono::milliseconds(1))) {
      std::lock_guard lock(mutex);
      if (clock >= least) return clock;
    }
  };
  double now = wait_for_clock(0);
  for (std::string verb, topic; std::cin >> verb;) {
    if (verb == "drive") {
      double speed, turn_rate;
      std::cin >> topic >> speed >> turn_rate;
      gz::msgs::Twist twist;
      twist.mutable_linear()->set_x(speed);
      twist.mutable_angular()->set_z(turn_rate);
      wheels.at(topic).Publish(twist);
      continue;
    }
    unsigned steps;
    std::cin >> steps;
    gz::msgs::WorldControl control;
    control.set_pause(true);
    control.set_multi_step(steps);
    gz::msgs::Boolean answer;
    bool is_taken = false;
    if (!node.Request("/world/fleet/control", control, 120000, answer, is_taken)) return 1;
    now = wait_for_clock(now + 0.01 * (steps - 0.5));
    std::lock_guard lock(mutex);
    for (const auto& [name, odometry] : latest) {
      const auto& pose = odometry.pose();
      std::cout << name << ' ' << odometry.header().data(0).value(0) << ' '
                << seconds(odometry.header().stamp()) << ' ' << pose.position().x() << ' '
                << pose.position().y() << ' ' << pose.orientation().z() << ' '
                << pose.orientation().w() << '\n';
    }
    std::cout << "clock " << now << std::endl;
  }
}
